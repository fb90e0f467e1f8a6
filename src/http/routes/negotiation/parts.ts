/** What the negotiation routes' requests and answers have in common. */
import { z } from 'zod';
import { invalidField } from '../../../capabilities/input.ts';
import { countHosts, type Destinations, firstHosts, type Rejection } from '../../../fleet/destinations.ts';
import type { Fleet, Host } from '../../../fleet/fleet.ts';
import { parseSelector, type Selector } from '../../../fleet/selector.ts';
import { each, type Work } from '../../../fleet/work.ts';
import { explain } from '../../../rules/explain.ts';
import { found } from '../../problem.ts';
import { hostNameSchema, integerParam, selectorParam } from '../../schemas/common.ts';
import { decodeCursor, encodeCursor, type Page } from '../../schemas/page.ts';
import { FINDING_EXAMPLE, findingsSchema, resultSchema } from '../../schemas/verdict.ts';
import type { Answer } from './answer.ts';

export const TAGS = ['negotiation'];
const MAX_HOSTS = 100_000;
/** A page ends early once it holds this many names and findings, whatever its `limit`. */
const PAGE_WEIGHT = 500_000;
const FINDING_WEIGHT = 20;

export const countSchema = z.int().min(0);
export const hostNamesSchema = z.array(hostNameSchema).max(MAX_HOSTS);

export function hostLimitParam(usual: number): z.ZodDefault<z.ZodType<number>> {
  return integerParam(0, MAX_HOSTS)
    .default(usual)
    .describe('The most names in any one list of hosts. The count beside the list is always whole.');
}

export const withinParam = selectorParam.describe(
  'Only hosts that match this selector count as destinations.',
);

export const reachSchema = z.enum(['none', 'unknown', 'one', 'many']).meta({
  id: 'Reach',
  description: 'How many compatible destinations a VM has. `unknown`: none, but some might be.',
});

export const REFUSAL_EXAMPLE = {
  verdict: 'incompatible',
  findings: [FINDING_EXAMPLE],
  hosts: ['p9-07'],
  hostCount: 1,
};

export const refusalSchema = z
  .object({
    verdict: resultSchema,
    findings: findingsSchema,
    hosts: z.array(z.string()),
    hostCount: countSchema,
  })
  .meta({ id: 'Refusal', description: 'Hosts that give identical findings.', examples: [REFUSAL_EXAMPLE] });

type Refusal = Answer<typeof refusalSchema>;

/** The nearest misses first: doubts before refusals, then by the number of findings that stand in the way. */
export function describeRefusals(
  vm: string,
  rejections: readonly Rejection[],
  hostLimit: number,
  most: number,
): Refusal[] {
  const distance = ({ verdict }: Rejection): number =>
    verdict.findings.filter(({ severity }) => severity === 'blocker').length;
  return rejections
    .map((rejection) => ({
      ...rejection,
      distance: distance(rejection),
      hostCount: countHosts(rejection.hosts),
    }))
    .sort((left, right) => left.distance - right.distance || right.hostCount - left.hostCount)
    .slice(0, most)
    .map(({ verdict, hosts, hostCount }) => {
      const destination = (hostCount === 1 && hosts[0]?.[0]) || 'each of these hosts';
      const findings = verdict.findings.map((finding) => explain(finding, { vm, destination }));
      return { verdict: verdict.verdict, findings, hosts: firstHosts(hosts, hostLimit), hostCount };
    });
}

const NEAREST_REFUSALS = 10;

export const outlookFields = {
  counts: z
    .object({ compatible: countSchema, unknown: countSchema, incompatible: countSchema })
    .describe('Hosts by verdict.'),
  compatible: z.array(z.string()),
  rejected: z
    .array(refusalSchema)
    .describe(`The ${NEAREST_REFUSALS} groups of hosts that come nearest to taking it.`),
};

export const outlookSchema = z
  .object({ name: z.string(), host: z.string(), reach: reachSchema, ...outlookFields })
  .meta({ id: 'VmOutlook', description: 'A VM and where it can go.' });

export const OUTLOOK_EXAMPLE = {
  name: 'db-1',
  host: 'p8-01',
  reach: 'none',
  counts: { compatible: 0, unknown: 0, incompatible: 1 },
  compatible: [],
  rejected: [REFUSAL_EXAMPLE],
};

type Outlook = Answer<z.ZodObject<typeof outlookFields>>;

export function describeDestinations(
  vm: string,
  { compatible, rejected }: Destinations,
  hostLimit: number,
): Outlook {
  const counts = { compatible: countHosts(compatible), unknown: 0, incompatible: 0 };
  for (const { verdict, hosts } of rejected) counts[verdict.verdict] += countHosts(hosts);
  return {
    counts,
    compatible: firstHosts(compatible, hostLimit),
    rejected: describeRefusals(vm, rejected, hostLimit, NEAREST_REFUSALS),
  };
}

export function weighRefusals(refusals: readonly Pick<Refusal, 'hosts' | 'findings'>[]): number {
  return refusals.reduce(
    (total, { hosts, findings }) => total + hosts.length + FINDING_WEIGHT * findings.length,
    0,
  );
}

export function nameAfter(cursor: string | undefined): string {
  return cursor ? decodeCursor(cursor, z.string()) : '';
}

/** Describes things that are in name order, for as long as the page has room. Give it one more than `limit`. */
export function* fillPage<Thing, Item extends { readonly name: string }>(
  things: readonly Thing[],
  limit: number,
  describe: (thing: Thing) => Work<Item>,
  weigh: (item: Item) => number,
): Work<Page<Item>> {
  const items: Item[] = [];
  let weight = 0;
  for (const thing of things) {
    if (items.length === limit || weight > PAGE_WEIGHT)
      return { items, next: encodeCursor(items.at(-1)?.name) };
    const item = yield* describe(thing);
    items.push(item);
    weight += weigh(item);
    yield;
  }
  return { items, next: null };
}

export function optionalSelector(text: string | undefined, path?: string): Selector | undefined {
  return text === undefined ? undefined : parseSelector(text, path);
}

export const choiceFields = {
  hosts: hostNamesSchema.min(1).optional().describe('Hosts by name. Give this or `selector`.'),
  selector: selectorParam,
};

export function* matching(fleet: Fleet, selector: Selector | undefined): Work<Host[]> {
  const chosen: Host[] = [];
  yield* each([...fleet.hosts.values()], (host) => selector?.matches(host) === false || chosen.push(host));
  return chosen;
}

/** The hosts that a body names or selects, as they are when the work starts. */
export function* chosenHosts(
  fleet: Fleet,
  { hosts, selector }: { hosts?: string[]; selector?: string },
): Work<Host[]> {
  if ((hosts === undefined) === (selector === undefined))
    throw invalidField('hosts', 'give either hosts or selector');
  if (!hosts) return yield* matching(fleet, optionalSelector(selector));
  return [
    ...new Set(hosts.map((name, index) => found(fleet.hosts.get(name), 'host', name, `hosts.${index}`))),
  ];
}
