/** /proc/cpuinfo and lscpu are both lines of `name: value`. This reads the lines; cpuinfo.ts reads the meaning. */
import { quote } from '../capabilities/input.ts';
import { errorAt, lineAt } from './errors.ts';
import { isRecord } from './json.ts';
import { endOfLine, skipNoise } from './paste.ts';

const MAX_LINES = 250_000;

/** Names that are found in one of the two formats, and hardly anywhere else. */
const TELLING_NAME =
  /^[ \t]*(?:processor|vendor[_ ]id|architecture|cpu op-mode\(s\)|model name|cpu|cpu implementer|flags)[ \t]*:/i;

export interface Field {
  /** In lower case. */
  readonly name: string;
  readonly value: string;
  readonly line: number;
}

/** Whether one of the first lines from `offset` is a field of these formats. */
export function startsCpuinfo(text: string, offset: number): boolean {
  return text
    .slice(offset, offset + 1024)
    .split('\n', 4)
    .some((line) => TELLING_NAME.test(line));
}

export function readFields(text: string): Field[] {
  const fields: Field[] = [];
  let line = 1;
  let counted = 0;
  let lines = 0;
  for (let at = skipNoise(text); at < text.length; at = skipNoise(text, endOfLine(text, at))) {
    line += lineAt(text.slice(counted, at), at) - 1;
    counted = at;
    lines += 1;
    if (lines > MAX_LINES) throw errorAt('too-large', line, `more than ${MAX_LINES} lines`);
    const end = endOfLine(text, at);
    const written = text.slice(at, end);
    const colon = written.indexOf(':');
    const previous = fields.at(-1);
    const indent = at - text.lastIndexOf('\n', at) - 1;
    if (previous && indent >= WRAPPED_INDENT && (colon === -1 || previous.name.startsWith('vulnerabilit'))) {
      fields[fields.length - 1] = { ...previous, value: `${previous.value} ${written.trim()}` };
    } else if (colon > 0) {
      const name = written.slice(0, colon).trim().toLowerCase();
      fields.push({ name, value: written.slice(colon + 1).trim(), line });
    } else if (end === text.length && !TABLE_ROW.test(written)) {
      throw errorAt('truncated', line, 'the file ends in the middle of a line');
    } else if (!TABLE_ROW.test(written)) {
      throw errorAt('unrecognised-format', line, `expected "name: value", found ${quote(written)}`);
    }
  }
  return fields;
}

/** On a terminal, lscpu wraps a long value onto lines that are indented to its column. */
const WRAPPED_INDENT = 12;
/** The rows of `lscpu -p`, which often follow. */
const TABLE_ROW = /^\d[\d,:-]*\s*$/;

/** The fields of `lscpu --json`, or undefined if the value is something else. */
export function fieldsOfLscpuJson(value: unknown): Field[] | undefined {
  if (!isRecord(value) || !Array.isArray(value.lscpu)) return undefined;
  const flatten = (item: unknown): Field[] => {
    if (!isRecord(item) || typeof item.field !== 'string') return [];
    const name = item.field.replace(/:$/, '').trim().toLowerCase();
    const inner = Array.isArray(item.children) ? item.children.flatMap(flatten) : [];
    return [{ name, value: typeof item.data === 'string' ? item.data.trim() : '', line: 1 }, ...inner];
  };
  return value.lscpu.flatMap(flatten);
}
