import { type ReactNode, useDeferredValue } from 'react';
import { Link } from 'wouter';
import { ApiError, type Schemas } from '../../../client/index.ts';
import { useAnswer } from '../../api/queries.ts';
import { api } from '../../api/session.ts';
import { useParams } from '../../location.ts';
import { Capabilities } from '../../parts/capabilities.tsx';
import { Options, SelectorField, StrictField, TextField } from '../../parts/fields.tsx';
import { Filters } from '../../parts/form.tsx';
import { HostLink } from '../../parts/names.tsx';
import { Loaded } from '../../parts/states.tsx';
import { VmTable } from '../../parts/vm-table.tsx';
import { Destinations } from './destinations.tsx';
import { Remedy } from './remedy.tsx';
import { Warnings } from './warnings.tsx';

function VmOptions({ typed }: { typed: string }): ReactNode {
  const query = { search: useDeferredValue(typed.trim()) || undefined, limit: 12 };
  const { data } = useAnswer(['vm-names', query], () => api.GET('/v1/vms', { params: { query } }));
  return <Options values={data?.items.map(({ name }) => name) ?? []} />;
}

function Answer({ vm }: { vm: Schemas['Vm'] }): ReactNode {
  const { selector, strict } = useParams();
  const params = { path: { vm: vm.name }, query: { selector, strict: strict ? true : undefined } };
  const destinations = useAnswer(['destinations', params], () =>
    api.GET('/v1/vms/{vm}/destinations', { params }),
  );
  return (
    <>
      <Loaded query={destinations}>
        {(data) => (
          <Destinations
            subject={
              <>
                {vm.name}, on <HostLink name={vm.host} />,
              </>
            }
            destinations={data}
            warnings={(host) => <Warnings vm={vm.name} host={host} />}
            remedy={(hosts) => <Remedy vm={vm.name} hosts={hosts} />}
          />
        )}
      </Loaded>
      <details className="card fold">
        <summary>What {vm.name} needs</summary>
        <Capabilities of={vm.needs} />
      </details>
    </>
  );
}

/** Text that is no VM's whole name lists the VMs whose names hold it. */
function Named({ name }: { name: string }): ReactNode {
  const vm = useAnswer(['vm', name], () => api.GET('/v1/vms/{vm}', { params: { path: { vm: name } } }));
  if (!(vm.error instanceof ApiError && vm.error.status === 404))
    return <Loaded query={vm}>{(data) => <Answer vm={data} />}</Loaded>;
  return (
    <div className="card">
      <VmTable search={name} empty={`No VM has “${name}” in its name.`} />
    </div>
  );
}

export function RegisteredVm(): ReactNode {
  const { vm } = useParams();
  const none = (
    <>
      No VM is registered yet. The agent registers them, or you can{' '}
      <Link href="/check?paste=true">paste one</Link>.
    </>
  );
  return (
    <>
      <Filters action="Check">
        <TextField
          name="vm"
          label="VM"
          placeholder="A name, or part of one"
          suggest={(typed) => <VmOptions typed={typed} />}
        />
        <SelectorField label="To hosts" />
        <StrictField />
      </Filters>
      {vm ? (
        <Named key={vm} name={vm} />
      ) : (
        <div className="card">
          <VmTable empty={none} />
        </div>
      )}
    </>
  );
}
