import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Schemas } from '../../../client/index.ts';
import { usePages } from '../../api/queries.ts';
import { api } from '../../api/session.ts';
import { href, useParams } from '../../location.ts';
import { CheckField, SelectorField } from '../../parts/fields.tsx';
import { Filters } from '../../parts/form.tsx';
import { Mark } from '../../parts/mark.tsx';
import { HostLink } from '../../parts/names.tsx';
import { NoHosts } from '../../parts/no-hosts.tsx';
import { Page } from '../../parts/page.tsx';
import { Paged } from '../../parts/states.tsx';
import { Table } from '../../parts/table.tsx';
import { Ago, Labels, Value } from '../../parts/values.tsx';

/** Each shows the first of its keys that a host reports. */
const COLUMNS = {
  Architecture: ['arch'],
  CPU: ['cpu.model', 'cpu.vendor'],
  QEMU: ['qemu.version'],
  Kernel: ['kernel.release'],
};

export function LastSeen({ host }: { host: Schemas['Host'] }): ReactNode {
  const ago = <Ago time={host.lastSeenAt} />;
  return host.stale ? <Mark kind="warning">stale, {ago}</Mark> : ago;
}

function Row({ host }: { host: Schemas['Host'] }): ReactNode {
  return (
    <tr>
      <td>
        <HostLink name={host.name} />
      </td>
      {Object.entries(COLUMNS).map(([title, keys]) => (
        <td key={title}>
          <Value of={keys.flatMap((key) => host.capabilities[key] ?? [])[0] ?? null} />
        </td>
      ))}
      <td>
        <Labels labels={host.labels} />
      </td>
      <td>
        <LastSeen host={host} />
      </td>
    </tr>
  );
}

export function HostsView(): ReactNode {
  const { selector, stale } = useParams();
  const hosts = usePages(['hosts', selector, stale], (cursor) =>
    api.GET('/v1/hosts', { params: { query: { selector, stale: stale ? true : undefined, cursor } } }),
  );
  const actions = (
    <>
      {selector && (
        <>
          <Link className="button" href={href('/matrix', { selector })}>
            Their matrix
          </Link>
          <Link className="button" href={href('/baseline', { selector })}>
            Their baseline
          </Link>
        </>
      )}
      <Link className="button" href="/add-host">
        Add a host
      </Link>
    </>
  );
  return (
    <Page
      title="Hosts"
      lead="A selector picks hosts by name, label and capability. Commas mean “and”."
      actions={actions}
    >
      <Filters>
        <SelectorField label="Selector" />
        <CheckField name="stale" label="Only stale" />
      </Filters>
      <div className="card">
        <Paged query={hosts} empty={<NoHosts filtered={!!(selector || stale)} />}>
          {(items) => (
            <Table label="Hosts" columns={['Host', ...Object.keys(COLUMNS), 'Labels', 'Last seen']}>
              {items.map((host) => (
                <Row key={host.name} host={host} />
              ))}
            </Table>
          )}
        </Paged>
      </div>
    </Page>
  );
}
