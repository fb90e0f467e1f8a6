import type { ReactNode } from 'react';
import { useHost } from '../../api/shared.ts';
import { useParams } from '../../location.ts';
import { Capabilities } from '../../parts/capabilities.tsx';
import { TextField } from '../../parts/fields.tsx';
import { Filters } from '../../parts/form.tsx';
import { Loaded } from '../../parts/states.tsx';

export function HostCapabilities({ host }: { host: string }): ReactNode {
  const { filter } = useParams();
  return (
    <>
      <Filters>
        <TextField name="filter" label="Filter" placeholder="Part of a key or a value" wide />
      </Filters>
      <div className="card">
        <Loaded query={useHost(host)}>
          {({ capabilities }) => <Capabilities of={capabilities} filter={filter} />}
        </Loaded>
      </div>
    </>
  );
}
