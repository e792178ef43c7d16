import { createExpander } from './expand.ts';
import { createKernels } from './kernels.ts';
import { createFolder } from './lanes.ts';
import { createColumns } from './slice.ts';
import { createSummariser } from './summary.ts';

/** The arrays that one study's references pass through, and the loops over them. */
export type Workspace = ReturnType<typeof createWorkspace>;

function createWorkspace() {
  const columns = createColumns();
  const kernels = createKernels(columns);
  return {
    ...columns,
    kernels,
    foldLane: createFolder(columns, kernels),
    expand: createExpander(columns),
    summarise: createSummariser(columns),
  };
}

/** V8 builds the arrays of a closure that was made only once into its loops, so a study leaves its workspace to the next. */
const spare: Workspace[] = [];

export function takeWorkspace(): Workspace {
  return spare.pop() ?? createWorkspace();
}

export function returnWorkspace(workspace: Workspace): void {
  if (spare.length === 0) spare.push(workspace);
}
