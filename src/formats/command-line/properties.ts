/** QEMU's option values: `key=value` lists in which `,,` is a comma, or JSON objects. */
import { invalidField, quote } from '../../capabilities/input.ts';
import { parseSwitch } from '../../capabilities/power/spapr.ts';

export type Properties = ReadonlyMap<string, string>;

export function splitList(value: string): string[] {
  return value
    .replaceAll(',,', '\0')
    .split(',')
    .map((item) => item.replaceAll('\0', ','))
    .filter((item) => item !== '');
}

function jsonProperties(option: string, value: string): Properties {
  try {
    const members = Object.entries(JSON.parse(value) as object);
    return new Map(
      members.flatMap(([key, member]) => (typeof member === 'object' ? [] : [[spell(key), String(member)]])),
    );
  } catch {
    // The parser's own message would quote the value, which may hold a password.
    throw invalidField(option, 'its value is not valid JSON');
  }
}

function spell(key: string): string {
  return key.toLowerCase().replaceAll('_', '-');
}

/** A first item with no `=` is the value of the `implied` key, a later one is a switch, and the last wins. */
export function parseProperties(option: string, value: string, implied: string): Properties {
  if (value.startsWith('{')) return jsonProperties(option, value);
  return new Map(
    splitList(value).map((item, index) => {
      const equals = item.indexOf('=');
      if (equals >= 0) return [spell(item.slice(0, equals)), item.slice(equals + 1)];
      return index === 0 ? [implied, item] : [spell(item), 'on'];
    }),
  );
}

export function wholeNumber(path: string, text: string, least: number, most: number): number {
  const value = /^(?:\d+|0x[0-9a-f]+)$/i.test(text) ? Number(text) : Number.NaN;
  if (value >= least && value <= most) return value;
  throw invalidField(path, `${quote(text)} is not a whole number from ${least} to ${most}`);
}

export function onOrOff(path: string, text: string): boolean {
  const value = parseSwitch(text);
  if (value === undefined) throw invalidField(path, `${quote(text)} is neither on nor off`);
  return value;
}

/** A name that will be stored among a VM's needs. */
export function storedName(path: string, text: string): string {
  if (/^[^\p{Cc}\p{Cs}]{1,255}$/u.test(text)) return text;
  throw invalidField(path, `${quote(text)} is not a name`);
}
