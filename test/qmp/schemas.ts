import fc from 'fast-check';
import { answerIn, fixture } from '../formats/support.ts';

/** A small schema with every kind of entry. */
export const SCHEMA: { name: string }[] = answerIn(fixture('power9.qmp'), 'query-qmp-schema');

export const edited = (name: string, fields: object) =>
  SCHEMA.map((entry) => (entry.name === name ? { ...entry, ...fields } : entry));

const REFERENCES = ['type', 'arg-type', 'ret-type', 'element-type'];

/** The same structure as another build would mask it: other names for its types, and every list shuffled. */
export function disguised(schema: readonly { name: string; 'meta-type'?: string }[], seed: number) {
  const draws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 1009 });
  let drawn = 0;
  const shuffled = <Item>(items: readonly Item[]) =>
    items
      .map((item) => ({ item, place: draws[drawn++ % draws.length] ?? 0 }))
      .sort((left, right) => left.place - right.place)
      .map(({ item }) => item);
  const types = schema.filter((entry) => !/command|event/.test(entry['meta-type'] ?? ''));
  const names = new Map(shuffled(types).map(({ name }, index) => [name, String(index)]));
  const renamed = schema.map((entry) => ({ ...entry, name: names.get(entry.name) ?? entry.name }));
  return JSON.parse(JSON.stringify(renamed), (key, value) => {
    if (REFERENCES.includes(key)) return names.get(value);
    return Array.isArray(value) ? shuffled(value) : value;
  });
}
