import type { Command } from 'commander';
import type { ListedDocument } from '../types';
import { jsonOption, readingCommand, withIndex } from './arguments';
import { escapeLine, printLines, toJson } from './output';

function asText({ document, name = '', length }: ListedDocument): string {
  return `${document}\t${escapeLine(name)}\t${length}`;
}

function asJson({ document, name, length, metadata = null }: ListedDocument): string {
  return toJson({ document, name: name ?? null, length, metadata });
}

export function registerList(program: Command): void {
  readingCommand(program, 'list', "print each document's id, name and length")
    .addOption(jsonOption())
    .action((path: string, { json }: { json?: boolean }) =>
      withIndex(path, (index) => printLines(index.documents(), json ? asJson : asText)),
    );
}
