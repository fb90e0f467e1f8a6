/**
 * The stored form of profiles and needs. Their large members (device lists, model tables) are much alike from
 * host to host, so each is split off as a part with an address of its own, to be stored and held once.
 */
import { canonicalJson, digest } from '../capabilities/canonical.ts';

const SMALLEST_PART = 400;

type Sections = Record<string, unknown>;

export interface Packed {
  /** The value, with null in the place of each part. */
  readonly value: Sections;
  readonly parts: readonly (readonly [section: string, member: string, id: string])[];
}

function isRecord(value: unknown): value is Sections {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The JSON of a `Packed`, and the JSON of each of its parts by id. */
export function pack(whole: object): { body: string; partBodies: Map<string, string> } {
  const value: Sections = { ...whole };
  const parts: Packed['parts'][number][] = [];
  const partBodies = new Map<string, string>();
  for (const [section, members] of Object.entries(value)) {
    if (!isRecord(members)) continue;
    const kept = { ...members };
    for (const [member, content] of Object.entries(members)) {
      const body = typeof content === 'object' ? canonicalJson(content) : '';
      if (body.length < SMALLEST_PART) continue;
      const id = digest(body);
      kept[member] = null;
      parts.push([section, member, id]);
      partBodies.set(id, body);
    }
    value[section] = kept;
  }
  return { body: canonicalJson({ value, parts }), partBodies };
}

/** Puts the parts back, in place. */
export function unpack({ value, parts }: Packed, partOf: (id: string) => object): object {
  for (const [section, member, id] of parts) (value[section] as Sections)[member] = partOf(id);
  return value;
}
