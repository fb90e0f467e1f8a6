/** The filter verb of a kube-scheduler extender, which keeps KubeVirt's migrations off hosts that cannot take them. */
import { TLSSocket } from 'node:tls';
import type { FastifyRequest, onRequestHookHandler } from 'fastify';
import { destinationsOf } from '../../fleet/destinations.ts';
import { vmVerdict } from '../../fleet/verdicts.ts';
import { explain } from '../../rules/explain.ts';
import { unregisteredFinding } from '../../rules/fleet-codes.ts';
import { type Verdict, verdictOf } from '../../rules/verdict.ts';
import type { Actor } from '../../store/types.ts';
import { authentication } from '../auth.ts';
import { awaitFreshness, policyOf } from '../freshness.ts';
import type { Routes, Service } from '../route.ts';
import { filterArgsSchema, filterResultSchema, type Pod } from '../schemas/kube.ts';
import { inSlices } from './negotiation/slices.ts';

const MIGRATION_LABEL = 'kubevirt.io/migrationJobUID';
const DOMAIN_ANNOTATION = 'kubevirt.io/domain';
const REASONS_SHOWN = 3;
const SCHEDULER: Actor = { id: 'client-certificate', name: 'client-certificate', role: 'reader' };

/** The scheduler cannot send a bearer token. It can send a client certificate, or its URL's password as Basic. */
function admitScheduler(service: Service): onRequestHookHandler {
  const admitToken = authentication(service)('reader');
  return function admit(request, reply, done) {
    const { socket, headers } = request.raw;
    if (service.settings.tls?.clientCa && socket instanceof TLSSocket && socket.authorized) {
      request.caller = SCHEDULER;
      return done();
    }
    const basic = /^basic +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    if (basic) {
      const [user, password] = Buffer.from(basic, 'base64').toString().split(/:(.*)/s);
      headers.authorization = `Bearer ${password || user}`;
    }
    return admitToken.call(this, request, reply, done);
  };
}

/** It names no node, so the scheduler can count the nodes that share a reason. */
function reasonOf({ findings }: Verdict, vm: string): string {
  const causes = findings.filter(({ severity }) => severity === findings[0]?.severity);
  const shown = causes
    .slice(0, REASONS_SHOWN)
    .map((finding) => explain(finding, { vm, destination: 'the node' }).message);
  const more = causes.length > REASONS_SHOWN ? [`And ${causes.length - REASONS_SHOWN} more`] : [];
  return `canmigrate: ${[...shown, ...more].join('. ')}`;
}

export const kubeRoutes: Routes = async (app, service) => {
  const { store, settings } = service;
  const refuseUnknown = settings.kubeUnknown === 'refuse';

  /** The reason for each node that is refused. */
  async function refusals(
    request: FastifyRequest,
    { metadata }: Pod,
    nodes: readonly string[],
  ): Promise<Map<string, string>> {
    if (metadata?.labels?.[MIGRATION_LABEL] === undefined) return new Map();
    const domain = metadata.annotations?.[DOMAIN_ANNOTATION];
    const name = `${metadata.namespace || 'default'}/${domain}`;
    const vm = domain === undefined ? undefined : store.fleet.vms.get(name);
    if (!vm) {
      const reason =
        domain === undefined ? `the pod has no ${DOMAIN_ANNOTATION} annotation` : `${name} is not registered`;
      return new Map(refuseUnknown ? nodes.map((node) => [node, `canmigrate: ${reason}`]) : []);
    }
    // Its own host is judged like any other: our record of where it runs may be a moment behind KubeVirt's.
    const policy = policyOf(store, request);
    const { rejected } = await inSlices(destinationsOf(store.fleet, vm, policy, nodes));
    const own = store.fleet.hosts.get(vm.host);
    const ownVerdict = own ? vmVerdict(store.fleet, vm, own, policy) : verdictOf([unregisteredFinding()]);
    const onOwn = nodes.includes(vm.host) ? [{ verdict: ownVerdict, hosts: [[vm.host]] }] : [];
    const refused = new Map<string, string>();
    for (const { verdict, hosts } of [...rejected, ...onOwn]) {
      if (verdict.verdict === 'compatible' || (verdict.verdict === 'unknown' && !refuseUnknown)) continue;
      const reason = reasonOf(verdict, name);
      for (const node of hosts.flat()) refused.set(node, reason);
    }
    return refused;
  }

  app.post(
    '/v1/kube/filter',
    {
      onRequest: admitScheduler(service),
      preHandler: awaitFreshness(service),
      schema: {
        operationId: 'kubeFilter',
        summary: "Filter a KubeVirt migration's nodes, as a kube-scheduler extender",
        tags: ['verdicts'],
        security: [{ bearer: [] }, { basic: [] }, { clientCertificate: [] }],
        body: filterArgsSchema,
        response: { 200: filterResultSchema },
      },
    },
    async (request) => {
      const { Pod, Nodes, NodeNames } = request.body;
      const items = Nodes?.items ?? [];
      const asked = [...new Set([...(NodeNames ?? []), ...items.map((node) => node.metadata.name)])];
      const refused = await refusals(request, Pod, asked);
      return {
        Nodes: Nodes ? { ...Nodes, items: items.filter((node) => !refused.has(node.metadata.name)) } : null,
        NodeNames: NodeNames?.filter((node) => !refused.has(node)) ?? null,
        FailedNodes: {},
        FailedAndUnresolvableNodes: Object.fromEntries(refused),
        Error: '',
      };
    },
  );
};
