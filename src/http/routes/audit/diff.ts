import { z } from 'zod';
import { invalidField } from '../../../capabilities/input.ts';
import { detailsBetween } from '../../../fleet/audit/details.ts';
import { driftBetween } from '../../../fleet/audit/drift.ts';
import type { Host } from '../../../fleet/fleet.ts';
import { pastOf } from '../../../store/audit/past.ts';
import type { Store } from '../../../store/store.ts';
import { freshness } from '../../freshness.ts';
import { found } from '../../problem.ts';
import type { Routes } from '../../route.ts';
import {
  freshnessFields,
  hostNameSchema,
  isoTime,
  readQuery,
  timeParam,
  timeSchema,
} from '../../schemas/common.ts';
import {
  DIFFERENCE_EXAMPLE,
  detailsSchema,
  differenceSchema,
  EXAMPLE_PROFILE,
  presentDifference,
} from './schemas.ts';

const sideSchema = z.object({ host: z.string(), profile: z.string(), asOf: timeSchema.optional() });

const diffSchema = z
  .object({
    ...freshnessFields,
    from: sideSchema,
    to: sideSchema,
    capabilities: z
      .array(differenceSchema)
      .describe('Those that differ: `before` is of `from`, `after` of `to`.'),
    details: detailsSchema,
  })
  .meta({
    id: 'Diff',
    examples: [
      {
        revision: 412,
        from: { host: 'x86-01', profile: EXAMPLE_PROFILE },
        to: { host: 'x86-03', profile: 'c41d07e8b5a39f26d0e7184b6a5c93f2' },
        capabilities: [DIFFERENCE_EXAMPLE],
        details: {},
      },
    ],
  });

async function hostAsOf(store: Store, name: string, time: number | undefined, path: string): Promise<Host> {
  const { fleet } = time === undefined ? store : await pastOf(store).fleetAt({ time }, { hosts: [name] });
  return found(fleet.hosts.get(name), 'host', name, path);
}

function presentSide({ name, profile }: Host, time: number | undefined): z.output<typeof sideSchema> {
  return { host: name, profile: profile.id, asOf: time === undefined ? undefined : isoTime(time) };
}

export const diffRoutes: Routes = async (app, { store }) => {
  app.get(
    '/v1/diff',
    {
      config: { role: 'reader' },
      schema: {
        operationId: 'diffHosts',
        summary: 'Compare two hosts, or one host at two times',
        tags: ['audit'],
        querystring: readQuery({
          from: hostNameSchema,
          to: hostNameSchema.optional().describe('By default the same host.'),
          fromAsOf: timeParam.optional().describe('By default now.'),
          toAsOf: timeParam.optional().describe('By default now.'),
        }),
        response: { 200: diffSchema },
      },
    },
    async ({ query: { from, to, fromAsOf, toAsOf } }) => {
      if ((to ?? fromAsOf ?? toAsOf) === undefined)
        throw invalidField('to', 'give another host, or a time as fromAsOf');
      const before = await hostAsOf(store, from, fromAsOf, 'from');
      const after = await hostAsOf(store, to ?? from, toAsOf, 'to');
      return {
        ...freshness(store),
        from: presentSide(before, fromAsOf),
        to: presentSide(after, toAsOf),
        capabilities: driftBetween(before.profile, after.profile).map(presentDifference),
        details: detailsBetween(before.profile, after.profile),
      };
    },
  );
};
