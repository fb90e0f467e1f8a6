/** /proc/cpuinfo and lscpu are both lines of `name: value`. This reads the lines; cpuinfo.ts reads the meaning. */
import { type InputError, quote } from '../capabilities/input.ts';
import { errorAt, lineAt } from './errors.ts';
import { isRecord } from './json.ts';
import { endOfLine, skipNoise } from './paste.ts';

/** Names that are found in one of the two formats, and hardly anywhere else. */
const TELLING_NAME =
  /^[ \t]*(?:processor|vendor[_ ]id|architecture|cpu op-mode\(s\)|model name|cpu|cpu implementer|flags)[ \t]*:/i;

/** A file of one line that colons cut into this many pieces was several lines. */
const JOINED_FIELDS = 4;

export interface Field {
  /** In lower case. */
  readonly name: string;
  readonly value: string;
  readonly line: number;
  /** The file ends in this field, with no line end after it. */
  readonly unterminated?: boolean;
}

interface Row {
  /** With its indent, and without trailing space. */
  readonly written: string;
  readonly indent: number;
  readonly line: number;
  readonly unterminated: boolean;
}

/** Whether one of the first lines from `offset` is a field of these formats. */
export function startsCpuinfo(text: string, offset: number): boolean {
  return text
    .slice(offset, offset + 1024)
    .split('\n', 4)
    .some((line) => TELLING_NAME.test(line));
}

export function readFields(text: string): Field[] {
  if (!text.includes('\n') && text.split(':', JOINED_FIELDS).length === JOINED_FIELDS) {
    const cause = 'the line ends are missing; with curl, use --data-binary, since -d removes them';
    throw errorAt('unrecognised-format', 1, cause);
  }
  const groups: [Row, ...Row[]][] = [];
  for (const row of readRows(text)) {
    const group = groups.at(-1);
    if (group && row.indent >= valueColumn(group[0])) group.push(row);
    else if (row.written.indexOf(':') > row.indent) groups.push([row]);
    else if (!TABLE_ROW.test(row.written)) throw notAField(row);
  }
  const continued = groups.flatMap((group) => group.slice(0, -1));
  const width = continued.reduce((most, { written }) => Math.max(most, written.length), 0);
  return groups.map((group) => {
    const [{ written, line }] = group;
    const colon = written.indexOf(':');
    const value = unwrap(group, width);
    const unterminated = group.some((row) => row.unterminated);
    return { name: written.slice(0, colon).trim().toLowerCase(), value: value.trim(), line, unterminated };
  });
}

/** The lines that are not noise. */
function readRows(text: string): Row[] {
  const rows: Row[] = [];
  let line = 1;
  let counted = 0;
  for (let at = skipNoise(text); at < text.length; at = skipNoise(text, endOfLine(text, at))) {
    line += lineAt(text.slice(counted, at), at) - 1;
    counted = at;
    const [start, end] = [text.lastIndexOf('\n', at) + 1, endOfLine(text, at)];
    const written = text.slice(start, end).trimEnd();
    rows.push({ written, indent: at - start, line, unterminated: end === text.length });
  }
  return rows;
}

/** Where a field's value starts. A heading has none, so nothing continues it. */
function valueColumn({ written }: Row): number {
  const value = written.slice(written.indexOf(':') + 1).trimStart();
  return value === '' ? Number.POSITIVE_INFINITY : written.length - value.length;
}

/**
 * On a terminal, lscpu breaks a long value at the last column, mostly in the middle of a word, and goes on
 * under the value's start. So a full line runs on into the next, and one that is a character short lost a
 * space when it was copied. Lines that are shorter still were broken between words.
 */
function unwrap(group: readonly [Row, ...Row[]], width: number): string {
  const column = valueColumn(group[0]);
  const betweenWords = group.slice(0, -1).some(({ written }) => written.length < width - 1);
  const value = group.map(({ written }) => {
    const piece = written.slice(column);
    return betweenWords || written.length < width ? `${piece} ` : piece;
  });
  // Some terminals copy such lines as one, with each indent still in it.
  return value.join('').replace(/ {12,}/g, (gap) => (gap.length === column ? '' : ' '));
}

function notAField({ written, line, unterminated }: Row): InputError {
  return unterminated
    ? errorAt('truncated', line, 'the file ends in the middle of a line')
    : errorAt('unrecognised-format', line, `expected "name: value", found ${quote(written.trim())}`);
}

/** The rows of `lscpu -p`, which often follow. */
const TABLE_ROW = /^\s*\d[\d,-]*$/;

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
