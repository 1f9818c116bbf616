// Loaded into each task. It notes where the task runs, and holds part 0 still, with its file written but not renamed.
const fs = require('node:fs');
const { join } = require('node:path');

const { NOTES, SLURMD_NODENAME, SLURM_ARRAY_JOB_ID, SLURM_ARRAY_TASK_ID } = process.env;

function note(name) {
  fs.writeFileSync(join(NOTES, name), '');
}

if (process.argv.includes('build-part')) {
  note(`node-${SLURMD_NODENAME}`);
  if (process.argv.at(-1) === '0') {
    fs.promises.rename = () => {
      note(`held-${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}`);
      return new Promise(() => setTimeout(() => process.exit(1), 600_000));
    };
  }
}
