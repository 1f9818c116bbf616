import { isUtf8 } from 'node:buffer';
import { LIMITS } from '../../support/limits';
import type { JsonValue } from '../../types';
import type { ByteReader } from '../byte-reader';
import { checkLabelSize, type FieldRecord } from '../fields';
import type { Settings } from '../options';
import { type BadRecord, cutData, damagedData, inputError, NO_TEXT_FIELD, WrongKind } from '../problems';
import { type Batches, badRecordHandler, type NamedDocument } from '../records';
import type { Source } from '../source';
import { RandomAccess } from './random-access';
import { Table } from './table';
import { toJsonValue } from './values';

const MAGIC = 'PAR1';
const ENCRYPTED_MAGIC = 'PARE';

/** Errors of the file system, and of loading the library, are not the file's fault. */
function asDamage(name: string, error: unknown): unknown {
  const { syscall, code } = error as NodeJS.ErrnoException;
  return syscall !== undefined || code === 'ERR_MODULE_NOT_FOUND'
    ? error
    : damagedData(name, 'Parquet', error);
}

async function openTable(file: RandomAccess, name: string, { fields }: Settings): Promise<Table> {
  const textAt = async (start: number) =>
    Buffer.from(await file.slice(start, Math.min(file.byteLength, start + MAGIC.length))).toString('latin1');
  const start = await textAt(0);
  if (start === ENCRYPTED_MAGIC) throw inputError(name, 'the Parquet data is encrypted; decrypt it first');
  if (!MAGIC.startsWith(start))
    throw inputError(name, 'not a Parquet file; choose another format (--format)');
  if (file.byteLength < 3 * MAGIC.length || (await textAt(file.byteLength - MAGIC.length)) !== MAGIC) {
    throw cutData(name, 'Parquet');
  }
  const table = await Table.open(file).catch((error) => {
    throw asDamage(name, error);
  });
  try {
    fields.checkColumns(table.columnNames);
  } catch (error) {
    throw new WrongKind(name, NO_TEXT_FIELD, (error as BadRecord).message);
  }
  if (table.codecs.includes('LZO'))
    throw inputError(name, 'Parquet with LZO cannot be read; write it again with another codec');
  return table;
}

/** A character takes up to six bytes as JSON. Only a row that may be too large is measured exactly. */
function mayBeLarge(metadata: Record<string, JsonValue>): boolean {
  let characters = 0;
  for (const value of Object.values(metadata)) {
    if (typeof value === 'object' && value !== null) return true;
    if (typeof value === 'string') characters += value.length;
  }
  return 16 * characters > LIMITS.labelBytes;
}

function toDocument(
  row: FieldRecord,
  path: string,
  number: number,
  { fields, warnings }: Settings,
): NamedDocument {
  const text = fields.textOf(row);
  if (typeof text !== 'string' && !isUtf8(text)) warnings.note('notUtf8Values', path);
  const name = fields.nameOf(row) ?? `${path}:${number}`;
  fields.removeText(row);
  const metadata = toJsonValue(row, () => warnings.note('binaryValues', path)) as Record<string, JsonValue>;
  if (mayBeLarge(metadata)) checkLabelSize(name, metadata);
  return Object.keys(metadata).length === 0 ? { text, name } : { text, name, metadata };
}

async function* rowsOf(
  table: Table,
  { name, slice }: Source,
  { fields }: Settings,
): AsyncGenerator<FieldRecord[]> {
  try {
    yield* table.rows((column) => fields.isOnlyText(column), slice?.start, slice?.end);
  } catch (error) {
    throw asDamage(name, error);
  }
}

async function* documentsOf(table: Table, source: Source, settings: Settings): Batches {
  const { name, slice } = source;
  const onBadRecord = badRecordHandler(settings.skipBad, settings.warnings);
  let number = slice?.before ?? 0;
  for await (const rows of rowsOf(table, source, settings)) {
    yield rows.flatMap((row) => {
      try {
        return toDocument(row, name, ++number, settings);
      } catch (error) {
        return onBadRecord(`${name}: row ${number}`, error) ?? [];
      }
    });
  }
}

/** A row is a document. `content` is the source, unpacked and unread. */
export async function openParquet(source: Source, content: ByteReader, settings: Settings) {
  const file = await RandomAccess.of(source, content);
  try {
    await content.close();
    const table = await openTable(file, source.name, settings);
    return {
      format: 'parquet',
      documents: () => documentsOf(table, source, settings),
      rowGroups: () => table.groups,
      close: () => file.close(),
    } as const;
  } catch (error) {
    await file.close();
    throw error;
  }
}
