import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Schemas } from '../../../client/index.ts';
import { LIVE, useAnswer } from '../../api/queries.ts';
import { api } from '../../api/session.ts';
import { count, number, sum } from '../../format.ts';
import { pinPath } from '../../location.ts';
import { Mark } from '../../parts/mark.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { Concern } from './concern.tsx';

export function Standing({ counts: { hosts, below, unknown } }: Schemas['Pin']): ReactNode {
  return (
    <span className="row">
      {below > 0 && <Mark kind="lowered">{number(below)} below</Mark>}
      {unknown > 0 && <Mark kind="unknown">{number(unknown)} unknown</Mark>}
      {below + unknown === 0 && <Mark kind="compatible">none below</Mark>}
      <span className="muted">of {count(hosts, 'host')}</span>
    </span>
  );
}

export function BelowPins(): ReactNode {
  const pins = useAnswer(['pins'], () => api.GET('/v1/pins', { params: { query: { limit: 1000 } } }), LIVE);
  const total = pins.data && sum(pins.data.items.map(({ counts }) => counts.below));
  return (
    <Concern
      title={`${total === 1 ? 'host' : 'hosts'} below a pin`}
      total={total}
      tone="bad"
      link={['Pin a baseline', '/baseline']}
    >
      <Loaded query={pins}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty>No pool has pinned a baseline.</Empty>
          ) : (
            <ul className="rows">
              {items
                .toSorted((left, right) => right.counts.below - left.counts.below)
                .map((pin) => (
                  <li key={pin.name}>
                    <Link className="name" href={pinPath(pin.name)}>
                      {pin.name}
                    </Link>
                    <Standing {...pin} />
                  </li>
                ))}
            </ul>
          )
        }
      </Loaded>
    </Concern>
  );
}
