/** `path` has `/` between its names. */
type Matcher = (path: string, isFolder: boolean) => boolean;

/** As in `.gitignore`, a glob with no `/` in it matches a name at any depth, and one that ends in `/` only a folder. */
function matcherOf(glob: string): Matcher {
  const picomatch = require('picomatch') as typeof import('picomatch');
  const body = glob.replace(/\/+$/, '');
  const isMatch = picomatch(body.replace(/^\.?\//, '') || '.', { dot: true, windows: false });
  const isAnchored = body.includes('/');
  return (path, isFolder) =>
    (isFolder || body === glob) &&
    isMatch(isAnchored ? path.replace(/^\.?\//, '') : path.slice(path.lastIndexOf('/') + 1));
}

/** Which of the files in folders and lists are wanted. */
export class FileFilter {
  readonly #include: Matcher[];
  readonly #exclude: Matcher[];
  readonly usesGitignore: boolean;

  constructor(include: readonly string[], exclude: readonly string[], usesGitignore: boolean) {
    this.#include = include.map(matcherOf);
    this.#exclude = exclude.map(matcherOf);
    this.usesGitignore = usesGitignore;
  }

  /**
   * Whether to read a file, or to enter a folder. `path` is relative to the folder that the user named as
   * `root`, and a glob may be written with or without that. What matches a folder matches all that is in it.
   */
  admits(root: string, path: string, isFolder: boolean): boolean {
    if (this.#include.length + this.#exclude.length === 0) return true;
    const names = path.split('/');
    const paths = names.map((_, i) => names.slice(0, i + 1).join('/'));
    const matches = (matcher: Matcher) =>
      paths.some((part) => {
        const isPartFolder = isFolder || part !== path;
        return matcher(part, isPartFolder) || (root !== '' && matcher(`${root}/${part}`, isPartFolder));
      });
    if (this.#exclude.some(matches)) return false;
    return isFolder || this.#include.length === 0 || this.#include.some(matches);
  }
}
