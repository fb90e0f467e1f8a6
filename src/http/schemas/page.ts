/** Lists: `{ items, next }`, paged by an opaque cursor. */
import { z } from 'zod';
import { invalidField } from '../../capabilities/input.ts';
import { integerParam } from './common.ts';

const DEFAULT_LIMIT = 100;
const MAX_LIMIT = 1000;

export const pageFields = {
  cursor: z.string().max(4096).optional().describe('The `next` of the page before.'),
  limit: integerParam(1, MAX_LIMIT).default(DEFAULT_LIMIT).describe('The most items to answer with.'),
};

export interface Page<Item> {
  readonly items: readonly Item[];
  readonly next: string | null;
}

export function pageSchema<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; next: z.ZodNullable<z.ZodString> }> {
  const next = z.string().nullable().describe('The cursor of the next page, or null on the last.');
  const items = item.meta()?.examples;
  return z.object({ items: z.array(item), next }).meta(items ? { examples: [{ items, next: null }] } : {});
}

export function encodeCursor(position: unknown): string {
  return Buffer.from(JSON.stringify(position)).toString('base64url');
}

export function decodeCursor<Position>(cursor: string, schema: z.ZodType<Position>): Position {
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw invalidField('cursor', 'is not the `next` of a page of this list');
  }
}

interface Named {
  readonly name: string;
}

/** One page, in name order, of items that come in any order. It takes one pass and holds two pages at most. */
export function pageByName<Item extends Named>(
  items: Iterable<Item>,
  { cursor, limit }: { readonly cursor?: string; readonly limit: number },
  matches: (item: Item) => boolean = () => true,
): Page<Item> {
  const after = cursor ? decodeCursor(cursor, z.string()) : '';
  const first = (some: Item[]): Item[] =>
    some.sort((left, right) => (left.name < right.name ? -1 : 1)).slice(0, limit + 1);
  let kept: Item[] = [];
  let before: string | undefined;
  for (const item of items) {
    if (item.name <= after || (before !== undefined && item.name > before) || !matches(item)) continue;
    if (kept.push(item) > 2 * limit) {
      kept = first(kept);
      before = kept.at(-1)?.name;
    }
  }
  kept = first(kept);
  const page = kept.slice(0, limit);
  return { items: page, next: kept.length > limit ? encodeCursor(page.at(-1)?.name) : null };
}
