import type { ReactNode } from 'react';
import type { Schemas } from '../../../client/index.ts';
import { count } from '../../format.ts';
import { Card } from '../../parts/card.tsx';
import { arrange } from '../../parts/groups.tsx';
import { Names } from '../../parts/names.tsx';
import { Empty } from '../../parts/states.tsx';

const SHOWN = 12;

export function Zones({ matrix }: { matrix: Schemas['Matrix'] }): ReactNode {
  const order = arrange(matrix).map(({ id }) => id);
  const zones = matrix.zones.filter(({ hostCount }) => hostCount > 1);
  return (
    <Card title="Where guests move freely">
      {zones.length === 0 && <Empty>No two hosts take each other’s guests.</Empty>}
      <ul className="rows">
        {zones.slice(0, SHOWN).map(({ groups, hosts, hostCount }) => (
          <li key={groups.join()}>
            <span>
              {count(hostCount, 'host')}{' '}
              <span className="muted small">
                {groups.length > 1 ? 'rows' : 'row'} {groups.map((id) => order.indexOf(id) + 1).join(', ')}
              </span>
            </span>
            <Names names={hosts} total={hostCount} first={2} />
          </li>
        ))}
      </ul>
      {zones.length > SHOWN && <Empty>And {count(zones.length - SHOWN, 'smaller set')} of hosts.</Empty>}
    </Card>
  );
}
