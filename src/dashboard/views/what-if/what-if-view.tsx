import type { ReactNode } from 'react';
import { usePages } from '../../api/queries.ts';
import { api } from '../../api/session.ts';
import { count } from '../../format.ts';
import { useParams } from '../../location.ts';
import { Card } from '../../parts/card.tsx';
import { Effects, useOnly } from '../../parts/effects.tsx';
import { Page } from '../../parts/page.tsx';
import { Empty } from '../../parts/states.tsx';
import { changeOf, type Step, stepsOf } from './plan.ts';
import { PlanForm } from './plan-form.tsx';

function Simulation({ steps }: { steps: readonly Step[] }): ReactNode {
  const body = { changes: steps.map(changeOf), only: useOnly(), limit: 25, hostLimit: 20 };
  const simulation = usePages(['simulation', body], (cursor) =>
    api.POST('/v1/simulations', { body: { ...body, cursor } }),
  );
  const hosts = simulation.data?.pages[0]?.hosts;
  const touched = Object.entries(hosts ?? {}).flatMap(([how, total]) =>
    total > 0 ? `${count(total, 'host')} ${how}` : [],
  );
  return (
    <Card title="What would happen" aside={hosts && (touched.join(', ') || 'No host would change')}>
      <Effects query={simulation} />
    </Card>
  );
}

export function WhatIfView(): ReactNode {
  const steps = stepsOf(useParams());
  return (
    <Page
      title="What if"
      lead="Which VMs a planned change would strand. Nothing is stored, and no host is touched."
    >
      <PlanForm steps={steps} />
      {steps.length > 0 ? (
        <Simulation steps={steps} />
      ) : (
        <Empty>Try a microcode update that takes TSX away, a QEMU upgrade, or retiring a rack.</Empty>
      )}
    </Page>
  );
}
