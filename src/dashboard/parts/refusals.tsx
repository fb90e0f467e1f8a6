import type { ReactNode } from 'react';
import type { Schemas } from '../../client/index.ts';
import { count } from '../format.ts';
import { Findings } from './findings.tsx';
import { Names } from './names.tsx';

export type Refusal = Schemas['RejectedHosts'] & { hostCount?: number };

export function isOtherArchitecture({ findings }: Refusal): boolean {
  return findings.some(({ code }) => code === 'arch.mismatch');
}

/** The hosts that come nearest to taking a VM go first. */
export function nearestFirst(refusals: readonly Refusal[]): Refusal[] {
  const distance = (refusal: Refusal): number =>
    isOtherArchitecture(refusal)
      ? Number.MAX_SAFE_INTEGER
      : refusal.findings.filter(({ severity }) => severity === 'blocker').length;
  return refusals.toSorted((left, right) => distance(left) - distance(right));
}

/** Hosts that refuse a VM for the same reasons. */
export function RefusalRow({ refusal, children }: { refusal: Refusal; children?: ReactNode }): ReactNode {
  const { hosts, hostCount = hosts.length, findings } = refusal;
  return (
    <div className="refusal">
      <div>
        <h3>{count(hostCount, 'host')}</h3>
        <Names names={hosts} total={hostCount} />
      </div>
      <div className="stack tight">
        <Findings findings={findings} />
        {children}
      </div>
    </div>
  );
}
