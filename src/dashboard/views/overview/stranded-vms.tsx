import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Schemas } from '../../../client/index.ts';
import { LIVE, useAnswer } from '../../api/queries.ts';
import { api } from '../../api/session.ts';
import { count } from '../../format.ts';
import { Names, VmLink } from '../../parts/names.tsx';
import { nearestFirst } from '../../parts/refusals.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { Concern, ROWS } from './concern.tsx';

export function useStranded(): UseQueryResult<Schemas['Stranded']> {
  return useAnswer(
    ['stranded-first'],
    () =>
      api.GET('/v1/stranded', {
        params: { query: { reach: ['none', 'unknown'], hostLimit: 1, limit: 100 } },
      }),
    LIVE,
  );
}

const reasonOf = ({ rejected }: Schemas['VmOutlook']): Schemas['Finding'] | undefined =>
  nearestFirst(rejected)[0]?.findings[0];

/** The VM's name already stands before it. */
function predicate(vm: Schemas['VmOutlook']): string {
  const message = reasonOf(vm)?.message ?? 'has no other host to go to';
  return message.startsWith(`${vm.name} `) ? message.slice(vm.name.length + 1) : message;
}

function Reasons({ items, counts, next }: Schemas['Stranded']): ReactNode {
  if (counts.vms === 0) return <Empty>No VM is registered yet.</Empty>;
  if (items.length + counts.one === 0) return <Empty>Every VM has somewhere to go.</Empty>;
  const byReason = Map.groupBy(items, (vm) => `${reasonOf(vm)?.code} ${reasonOf(vm)?.capability}`);
  return (
    <ul className="rows">
      {[...byReason].slice(0, ROWS - 1).map(([reason, vms]) => (
        <li key={reason}>
          <Names names={vms.map(({ name }) => name)} first={1} orMore={!!next} as={VmLink} />
          <span className="muted">{vms[0] && predicate(vms[0])}</span>
        </li>
      ))}
      {counts.one > 0 && (
        <li>
          <Link href="/stranded?reach=one">{count(counts.one, 'other VM')}</Link>
          <span className="muted">can go to only one host</span>
        </li>
      )}
    </ul>
  );
}

export function StrandedVms(): ReactNode {
  const stranded = useStranded();
  const total = stranded.data && stranded.data.counts.none + stranded.data.counts.unknown;
  return (
    <Concern
      title={total === 1 ? 'stranded VM' : 'stranded VMs'}
      total={total}
      tone="bad"
      link={['All stranded', '/stranded']}
    >
      <Loaded query={stranded}>{(data) => <Reasons {...data} />}</Loaded>
    </Concern>
  );
}
