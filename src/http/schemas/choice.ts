/** How a request chooses hosts, and how many of their names its answer lists. */
import { z } from 'zod';
import { invalidField } from '../../capabilities/input.ts';
import type { Fleet, Host } from '../../fleet/fleet.ts';
import { hostsMatching, optionalSelector } from '../../fleet/selector.ts';
import type { Work } from '../../fleet/work.ts';
import { found } from '../problem.ts';
import { hostNameSchema, integerParam, selectorParam } from './common.ts';

export const MAX_HOSTS = 100_000;

export const hostNamesSchema = z.array(hostNameSchema).max(MAX_HOSTS);

export function hostLimitParam(usual: number): z.ZodDefault<z.ZodType<number>> {
  return integerParam(0, MAX_HOSTS)
    .default(usual)
    .describe('The most names in any one list of hosts. The count beside the list is always whole.');
}

export const withinParam = selectorParam.describe(
  'Only hosts that match this selector count as destinations.',
);

export const choiceFields = {
  hosts: hostNamesSchema.min(1).optional().describe('Hosts by name. Give this or `selector`.'),
  selector: selectorParam,
};

/** The hosts that a body names or selects, as they are when the work starts. */
export function* chosenHosts(
  fleet: Fleet,
  { hosts, selector }: { hosts?: string[]; selector?: string },
): Work<Host[]> {
  if ((hosts === undefined) === (selector === undefined))
    throw invalidField('hosts', 'give either hosts or selector');
  if (!hosts) return yield* hostsMatching(fleet, optionalSelector(selector));
  return [
    ...new Set(hosts.map((name, index) => found(fleet.hosts.get(name), 'host', name, `hosts.${index}`))),
  ];
}
