import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Schemas } from '../../../client/index.ts';
import { LIVE, useAnswer } from '../../api/queries.ts';
import { getDrift } from '../../api/shared.ts';
import { daysAgo } from '../../format.ts';
import { href } from '../../location.ts';
import { Names } from '../../parts/names.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { Ago, Transition } from '../../parts/values.tsx';
import { Concern, ROWS } from './concern.tsx';

const LOSSES = { period: 'week', direction: 'losses' };

function Losses({ items, next }: Schemas['DriftPage']): ReactNode {
  if (items.length === 0) return <Empty>No host has lost a capability in the last 7 days.</Empty>;
  const alike = Map.groupBy(items, ({ capability, before, after }) =>
    JSON.stringify([capability, before, after]),
  );
  return (
    <ul className="rows">
      {[...alike].slice(0, ROWS).map(
        ([key, [newest, ...rest]]) =>
          newest && (
            <li key={key}>
              <Link className="name" href={href('/drift', { ...LOSSES, capability: newest.capability })}>
                {newest.capability}
              </Link>
              <span className="row">
                <Transition before={newest.before} after={newest.after} />
                <span className="muted">on</span>
                <Names
                  names={[...new Set([newest, ...rest].map(({ host }) => host))]}
                  first={1}
                  orMore={!!next}
                />
              </span>
              <Ago time={newest.at} />
            </li>
          ),
      )}
    </ul>
  );
}

export function RecentLosses(): ReactNode {
  const drift = useAnswer(
    ['recent-losses'],
    () => getDrift({ direction: ['lost', 'lowered'], since: daysAgo(7), limit: 1000 }),
    LIVE,
  );
  const total = drift.data?.items.length;
  return (
    <Concern
      title={`${total === 1 ? 'loss' : 'losses'} in 7 days`}
      total={total}
      orMore={!!drift.data?.next}
      tone="bad"
      link={['All losses', href('/drift', LOSSES)]}
    >
      <Loaded query={drift}>{(page) => <Losses {...page} />}</Loaded>
    </Concern>
  );
}
