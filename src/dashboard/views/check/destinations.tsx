import { type ReactNode, useState } from 'react';
import type { Schemas } from '../../../client/index.ts';
import { count, number, sum } from '../../format.ts';
import { Card } from '../../parts/card.tsx';
import { Mark } from '../../parts/mark.tsx';
import { Names } from '../../parts/names.tsx';
import { isOtherArchitecture, nearestFirst, type Refusal, RefusalRow } from '../../parts/refusals.tsx';

const STEP = 20;

const hostsIn = (refusals: readonly Refusal[]): number => sum(refusals.map(({ hosts }) => hosts.length));

interface Props {
  readonly subject: ReactNode;
  readonly destinations: Schemas['Destinations'];
  /** Offers the smallest change that would let the VM go to these hosts. */
  readonly remedy?: (hosts: string[]) => ReactNode;
  /** Shows the warnings for one compatible host, which a list of destinations leaves out. */
  readonly warnings: (host: string) => ReactNode;
}

function Refused({
  verdict,
  destinations,
  remedy,
}: Omit<Props, 'subject' | 'warnings'> & { verdict: Schemas['Result'] }): ReactNode {
  const [shown, setShown] = useState(STEP);
  const all = nearestFirst(destinations.rejected.filter((refusal) => refusal.verdict === verdict));
  const [near, foreign] = [all.filter((one) => !isOtherArchitecture(one)), all.filter(isOtherArchitecture)];
  if (all.length === 0) return null;
  return (
    <Card title={<Mark kind={verdict} />} aside={count(hostsIn(all), 'host')}>
      {near.slice(0, shown).map((refusal) => (
        <RefusalRow key={refusal.hosts[0]} refusal={refusal}>
          {verdict === 'incompatible' && remedy?.(refusal.hosts)}
        </RefusalRow>
      ))}
      {shown < near.length && (
        <button type="button" className="more" onClick={() => setShown(shown + STEP)}>
          Show more
        </button>
      )}
      {foreign.length > 0 && (
        <details className="fold">
          <summary>{count(hostsIn(foreign), 'host')} of other architectures</summary>
          {foreign.map((refusal) => (
            <RefusalRow key={refusal.hosts[0]} refusal={refusal} />
          ))}
        </details>
      )}
    </Card>
  );
}

/** Hosts grouped by verdict, then by reason. */
export function Destinations({ subject, warnings, ...props }: Props): ReactNode {
  const { compatible, rejected } = props.destinations;
  const total = compatible.length + hostsIn(rejected);
  const doubted = rejected.some(({ verdict }) => verdict === 'unknown');
  return (
    <>
      <p className="answer" role="status">
        {subject} {doubted ? 'is known to fit' : 'can go to'}{' '}
        <strong>{compatible.length > 0 ? number(compatible.length) : 'none'}</strong> of{' '}
        {count(total, 'host')}.
      </p>
      {compatible.length > 0 && (
        <Card title={<Mark kind="compatible" />} aside={count(compatible.length, 'host')}>
          <div className="padded stack tight">
            <Names names={compatible} first={40} />
            {compatible.length > 1 ? (
              <p className="muted small">
                To see any warnings for one of them, narrow the hosts to it with <code>name=</code>
              </p>
            ) : (
              compatible[0] && warnings(compatible[0])
            )}
          </div>
        </Card>
      )}
      <Refused verdict="unknown" {...props} />
      <Refused verdict="incompatible" {...props} />
    </>
  );
}
