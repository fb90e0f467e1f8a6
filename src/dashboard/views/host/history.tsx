import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Schemas } from '../../../client/index.ts';
import { usePages } from '../../api/queries.ts';
import { api } from '../../api/session.ts';
import { minuteOf } from '../../format.ts';
import { href } from '../../location.ts';
import { Card } from '../../parts/card.tsx';
import { Mark } from '../../parts/mark.tsx';
import { Paged } from '../../parts/states.tsx';
import { Table } from '../../parts/table.tsx';

export function History({ host }: { host: string }): ReactNode {
  const reports = usePages(['reports', host], (cursor) =>
    api.GET('/v1/hosts/{host}/reports', { params: { path: { host }, query: { cursor } } }),
  );
  return (
    <Card title="Reports that changed it" aside={<Link href={href('/drift', { host })}>Its drift</Link>}>
      <Paged query={reports} empty="This host has never reported.">
        {(items) => (
          <Table label="History" columns={['Time (UTC)', 'Event', 'Capabilities', 'Sent by']}>
            {items.map(({ revision, at, action, drift, token }) => (
              <tr key={revision}>
                <td>
                  <Link href={`/changes/${revision}`}>
                    <time dateTime={at}>{minuteOf(at)}</time>
                  </Link>
                </td>
                <td>{action}</td>
                <td className="half">
                  <span className="row">
                    {Object.entries(drift).map(([direction, total]) => (
                      <Mark key={direction} kind={direction as Schemas['Direction']}>
                        {total} {direction}
                      </Mark>
                    ))}
                  </span>
                </td>
                <td>{token.name}</td>
              </tr>
            ))}
          </Table>
        )}
      </Paged>
    </Card>
  );
}
