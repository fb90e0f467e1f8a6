import type { ReactNode } from 'react';
import { usePages } from '../api/queries.ts';
import { api } from '../api/session.ts';
import { HostLink, VmLink } from './names.tsx';
import { Paged } from './states.tsx';
import { Table } from './table.tsx';
import { Value } from './values.tsx';

interface Props {
  readonly host?: string;
  readonly search?: string;
  readonly empty: ReactNode;
}

export function VmTable({ host, search, empty }: Props): ReactNode {
  const vms = usePages(['vms', host, search], (cursor) =>
    api.GET('/v1/vms', { params: { query: { host, search, cursor, limit: 25 } } }),
  );
  return (
    <Paged query={vms} empty={empty}>
      {(items) => (
        <Table label="VMs" columns={['VM', 'Host', 'Machine type', 'CPU model', 'QEMU']}>
          {items.map((vm) => (
            <tr key={vm.name}>
              <td>
                <VmLink name={vm.name} />
              </td>
              <td>
                <HostLink name={vm.host} />
              </td>
              <td>
                <Value of={vm.needs['machine.type'] ?? null} />
              </td>
              <td>
                <Value of={vm.needs['cpu.model'] ?? null} />
              </td>
              <td>
                <Value of={vm.qemuVersion ?? null} />
              </td>
            </tr>
          ))}
        </Table>
      )}
    </Paged>
  );
}
