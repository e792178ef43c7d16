import { computed, signal } from '@preact/signals';
import { connect } from '../worker/calls.ts';
import type { Lab } from '../worker/lab.ts';
import { reportError } from './notices.ts';

/** Its worker starts when it is first needed. */
export const lab = computed(() => connect<Lab>('lab-worker.js', reportError));

/** Whether the open program is one of the lab's inputs. */
export const studiesProgram = signal(true);
