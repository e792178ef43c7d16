import { computed, signal } from '@preact/signals';
import { connect } from '../worker/calls.ts';
import type { Lab } from '../worker/lab.ts';
import { reportError } from './notices.ts';

/** Its worker starts when it is first needed. */
export const lab = computed(() => connect<Lab>('lab-worker.js', reportError));

/** A dropped trace, which the lab studies in place of the program. */
export const trace = signal<File | undefined>(undefined);
