import type { ReactNode } from 'react';
import type { Schemas } from '../../../client/index.ts';
import { useAnswer } from '../../api/queries.ts';
import { api } from '../../api/session.ts';
import { Findings } from '../../parts/findings.tsx';
import { Loaded } from '../../parts/states.tsx';

export function Warnings({ vm, host }: { vm: Schemas['CheckedVm']; host: string }): ReactNode {
  const body = { vm, destination: { host } };
  const verdict = useAnswer(['warnings', body], () => api.POST('/v1/checks', { body }));
  return (
    <Loaded query={verdict}>
      {({ findings }) => findings.length > 0 && <Findings findings={findings} />}
    </Loaded>
  );
}
