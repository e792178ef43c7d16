import { signal } from '@preact/signals';
import { InputError } from '../../errors.ts';
import { lab } from '../state/lab.ts';
import { reportError } from '../state/notices.ts';
import type { Findings, LabRequest, Progress } from '../worker/lab.ts';
import type { Catalogue } from './plan.ts';

const PROGRESS_MS = 200;

/** A study or a search. Its latest findings stay on show, marked as stale, until the next are there. */
export class LabTask<Request extends LabRequest> {
  readonly found = signal<{ findings: Findings; key: string } | undefined>(undefined);
  readonly problem = signal<{ text: string; key: string } | undefined>(undefined);
  /** Present while it runs. */
  readonly progress = signal<Progress | undefined>(undefined);
  private runs = 0;

  constructor(
    private readonly requestOf: (catalogue: Catalogue) => Request,
    private readonly perform: (request: Request) => Promise<Findings | undefined>,
  ) {}

  /** Changes whenever the findings would. */
  keyOf(catalogue: Catalogue): string {
    try {
      const request = this.requestOf(catalogue);
      return JSON.stringify({
        ...request,
        inputs: request.inputs.map(({ key }) => key),
        profile: request.profile?.key,
      });
    } catch (error) {
      return `${error}`;
    }
  }

  async run(catalogue: Catalogue): Promise<void> {
    const number = ++this.runs;
    const key = this.keyOf(catalogue);
    const isLatest = () => number === this.runs;
    const timer = setInterval(async () => {
      const progress = await lab.value.progress();
      if (isLatest() && this.progress.value) this.progress.value = progress;
    }, PROGRESS_MS);
    this.progress.value = {};
    this.problem.value = undefined;
    try {
      const findings = await this.perform(this.requestOf(catalogue));
      if (findings && isLatest()) this.found.value = { findings, key };
    } catch (error) {
      if (!(error instanceof InputError)) reportError(error);
      else if (isLatest()) this.problem.value = { text: error.message, key };
    } finally {
      clearInterval(timer);
      if (isLatest()) this.progress.value = undefined;
    }
  }
}
