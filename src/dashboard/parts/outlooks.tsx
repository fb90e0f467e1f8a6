import type { ReactNode } from 'react';
import type { Schemas } from '../../client/index.ts';
import { count } from '../format.ts';
import { Reason } from './findings.tsx';
import { Mark } from './mark.tsx';
import { HostLink, Names, VmLink } from './names.tsx';
import { nearestFirst } from './refusals.tsx';
import { Table } from './table.tsx';

type Outlook = Schemas['VmOutlook'];

function Reach({ outlook: { reach, counts } }: { outlook: Outlook }): ReactNode {
  if (reach === 'none') return <Mark kind="incompatible">nowhere</Mark>;
  if (reach === 'unknown') return <Mark kind="unknown" />;
  return <Mark kind={reach === 'one' ? 'warning' : 'compatible'}>{count(counts.compatible, 'host')}</Mark>;
}

/** VMs with where each can go, or else why the nearest hosts refuse it. */
export function Outlooks({ items }: { items: readonly Outlook[] }): ReactNode {
  return (
    <Table label="VMs and their destinations" columns={['VM', 'Host', 'Can go to', 'Where, or why not']}>
      {items.map((outlook) => {
        const [nearest] = nearestFirst(outlook.rejected);
        return (
          <tr key={outlook.name}>
            <td>
              <VmLink name={outlook.name} />
            </td>
            <td>
              <HostLink name={outlook.host} />
            </td>
            <td>
              <Reach outlook={outlook} />
            </td>
            <td className="main">
              {outlook.counts.compatible > 0 ? (
                <Names names={outlook.compatible} total={outlook.counts.compatible} />
              ) : nearest ? (
                <Reason findings={nearest.findings} />
              ) : (
                'There is no other host.'
              )}
            </td>
          </tr>
        );
      })}
    </Table>
  );
}
