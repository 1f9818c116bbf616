// The routes that go through the documents in order: find and grep.
import { LINE_FIELDS } from '../addon/document-binding';
import { filesOf } from '../fm-index';
import { extentsOf, lineBatches, lineOf } from '../query/grep';
import type { OpenFiles } from '../query/open-files';
import { Pacer } from '../support/pacer';
import type { Running } from '../support/validate';
import { Matcher } from './matcher';
import { nextSkipOf, pageSize, type Query, readFields, requireSamples, TextBudget } from './query';
import { findRequest, grepRequest } from './requests';
import { badRequest, HttpError, json } from './responses';

/** In one `find`. They are compiled in one turn of the event loop. */
const MOST_CONDITIONS = 32;
/** What one match of a line counts as against `textBytes`. */
const MATCH_BYTES = 24;

export async function find(query: Query): Promise<Response> {
  const fields = await readFields(query, findRequest);
  const { pattern, within, skip } = fields;
  const matcher = new Matcher(query, fields);
  const size = [fields.all, fields.any, fields.none].reduce((sum, group = []) => sum + group.length, 0);
  if ((pattern === undefined) === (size === 0))
    throw badRequest('give either pattern, or patterns in all, any or none');
  if (size > MOST_CONDITIONS)
    throw new HttpError('ERR_TOO_LARGE', `all, any and none may have ${MOST_CONDITIONS} patterns together`);
  if (within !== undefined && !fields.all?.length) throw badRequest('within applies to the patterns in all');
  matcher.shareAmong(Math.max(1, size));
  const [all, any, none] = (['all', 'any', 'none'] as const).map((role) =>
    fields[role]?.map((text, i) => matcher.pattern(`${role}[${i}]`, text)),
  );
  const question = pattern === undefined ? { all, any, none, within } : matcher.pattern('pattern', pattern);
  const limit = pageSize(query, fields.limit, 'documents');
  requireSamples(query);

  const { total, documents } = await matcher.run((running) =>
    query.index.findDocuments(question, { ...matcher.options, ...running, limit, skip }),
  );
  const text = new TextBudget(query, 'ask for fewer documents');
  return json({
    total,
    documents: documents.map((found) => text.named(found)),
    nextSkip: nextSkipOf(skip, limit, total),
  });
}

export async function grep(query: Query): Promise<Response> {
  const fields = await readFields(query, grepRequest);
  const { skip, context } = fields;
  const matcher = new Matcher(query, fields);
  const pattern = matcher.pattern('pattern', fields.pattern);
  const limit = pageSize(query, fields.limit, 'lines');
  requireSamples(query);
  const search = { ...matcher.options, before: context, after: context, isNumbered: true };

  async function page(files: OpenFiles, running: Running) {
    const text = new TextBudget(query, 'one line and its matches; search cuts the text');
    const pacer = new Pacer(running.signal);
    const lines = [];
    let toSkip = skip;
    for await (const batch of lineBatches(files, pattern, search, running)) {
      const size = batch.lines.length / LINE_FIELDS;
      for (let i = toSkip; i < size; i++) {
        if (lines.length === limit) return { lines, nextSkip: skip + limit };
        const { name } = files.label(batch.lines[LINE_FIELDS * i]);
        const [textStart, textEnd, firstMatch, endMatch] = extentsOf(batch, i);
        const bytes =
          textEnd - textStart + MATCH_BYTES * (endMatch - firstMatch) + Buffer.byteLength(name ?? '');
        if (lines.length > 0 && !text.fits(bytes)) return { lines, nextSkip: skip + lines.length };
        text.take(bytes);
        lines.push({
          ...lineOf(batch, i, name),
          name: name ?? null,
          offset: batch.lines[LINE_FIELDS * i + 2],
        });
        if (pacer.isDue) await pacer.breathe();
      }
      toSkip = Math.max(0, toSkip - size);
    }
    return { lines, nextSkip: null };
  }
  return json(await matcher.run((running) => filesOf(query.index).use((files) => page(files, running))));
}
