/** How far the files of a corpus have been read, in bytes as they are on disk. */
export interface InputProgress {
  done: number;
  /** Undefined for a pipe, and until the files of a folder have been added up. */
  total: number | undefined;
}

const reporters = new WeakMap<object, () => InputProgress>();

/** Lets a build ask `corpus` how far it is, with no public property on it. */
export function attachInputProgress(corpus: object, report: () => InputProgress): void {
  reporters.set(corpus, report);
}

/** Of the corpus's latest iteration. Undefined unless it comes from `readDocuments`. Cheap to call often. */
export function inputProgressOf(corpus: unknown): InputProgress | undefined {
  return typeof corpus === 'object' && corpus !== null ? reporters.get(corpus)?.() : undefined;
}
