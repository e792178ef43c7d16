import { computed, signal } from '@preact/signals';
import { connect } from '../remote.ts';
import type { Lab } from '../worker/lab.ts';

/** Its worker starts when it is first needed. */
export const lab = computed(() => connect<Lab>('lab-worker.js'));

/** A dropped trace, which the lab studies in place of the program. */
export const trace = signal<File | undefined>(undefined);
