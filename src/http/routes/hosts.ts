import { z } from 'zod';
import { checkQmpPath } from '../../capabilities/qmp/schema.ts';
import { textSchema } from '../../capabilities/report-schema.ts';
import { parseSelector } from '../../fleet/selector.ts';
import { isStale } from '../../fleet/verdicts.ts';
import { withFleet } from '../as-of.ts';
import { freshness, policyOf } from '../freshness.ts';
import { found } from '../problem.ts';
import type { Routes } from '../route.ts';
import {
  asOfParam,
  booleanParam,
  freshnessFields,
  hostParams,
  readQuery,
  selectorParam,
  writtenSchema,
} from '../schemas/common.ts';
import { hostSchema, presentHost } from '../schemas/host.ts';
import { pageByName, pageFields, pageSchema } from '../schemas/page.ts';

const qmpPathParam = textSchema.min(1).meta({
  description: "A path in libvirt's syntax.",
  examples: ['blockdev-add/arg-type/+file/drop-cache'],
});

const presenceSchema = z
  .object({
    present: z.boolean().nullable().describe('Null where the host reported no schema.'),
    ...freshnessFields,
  })
  .meta({ id: 'QmpPresence', examples: [{ present: true, revision: 412 }] });

export const hostRoutes: Routes = async (app, { store }) => {
  app.get(
    '/v1/hosts',
    {
      config: { role: 'reader' },
      schema: {
        operationId: 'listHosts',
        summary: 'List hosts by name',
        tags: ['hosts'],
        querystring: readQuery({
          selector: selectorParam,
          stale: booleanParam.optional().describe('Only the stale hosts, or only the others.'),
          asOf: asOfParam,
          ...pageFields,
        }),
        response: { 200: pageSchema(hostSchema) },
      },
    },
    (request) => {
      const { query } = request;
      const selector = parseSelector(query.selector ?? '');
      return withFleet(store, query.asOf, {}, ({ fleet, now }) => {
        const policy = policyOf(store, request, now);
        const { items, next } = pageByName(
          fleet.hosts.values(),
          query,
          (host) =>
            selector.matches(host) && (query.stale === undefined || query.stale === isStale(host, policy)),
        );
        return { items: items.map((host) => presentHost(host, policy)), next };
      });
    },
  );

  app.get(
    '/v1/hosts/:host',
    {
      config: { role: 'reader' },
      schema: {
        operationId: 'getHost',
        summary: 'Get a host and its capabilities',
        tags: ['hosts'],
        params: hostParams,
        querystring: readQuery({ asOf: asOfParam }),
        response: { 200: hostSchema },
      },
    },
    (request) => {
      const { host } = request.params;
      return withFleet(store, request.query.asOf, { hosts: [host] }, ({ fleet, now }) =>
        presentHost(found(fleet.hosts.get(host), 'host', host), policyOf(store, request, now)),
      );
    },
  );

  app.delete(
    '/v1/hosts/:host',
    {
      config: { role: 'admin' },
      schema: {
        operationId: 'retireHost',
        summary: 'Retire a host',
        description: 'Its history is kept, and a new report brings it back.',
        tags: ['hosts'],
        params: hostParams,
        response: { 200: writtenSchema },
      },
    },
    async ({ params, caller }) => ({
      revision: (await store.retireHost(params.host, caller)).revision,
      changed: true,
    }),
  );

  app.get(
    '/v1/hosts/:host/qmp',
    {
      config: { role: 'reader' },
      schema: {
        operationId: 'queryHostQmp',
        summary: "Look a path up in a host's QMP schema",
        tags: ['hosts'],
        params: hostParams,
        querystring: readQuery({ path: qmpPathParam }),
        response: { 200: presenceSchema },
      },
    },
    ({ params, query }) => {
      // An unescaped `+` in a query string arrives as a space, which no path holds.
      const path = query.path.replaceAll('/ ', '/+');
      checkQmpPath(path);
      const { schema } = found(store.fleet.hosts.get(params.host), 'host', params.host).profile;
      return { present: schema?.has(path) ?? null, ...freshness(store) };
    },
  );
};
