import type { ReactNode } from 'react';
import type { Schemas } from '../../client/index.ts';
import { count } from '../format.ts';
import { Mark } from './mark.tsx';
import { Value } from './values.tsx';

type Finding = Schemas['Finding'];

/** From this many findings of one code, they fold into one line. */
const FOLD_FROM = 4;

const keyOf = ({ code, capability, message }: Finding): string => `${code} ${capability} ${message}`;

function One({ finding }: { finding: Finding }): ReactNode {
  const { code, capability, required, available, message, remedy } = finding;
  return (
    <div>
      <p>{message}</p>
      {remedy && <p className="muted">Remedy: {remedy}</p>}
      <p className="facts">
        <code>{capability}</code>
        {required !== null && (
          <>
            <span>
              needed <Value of={required} />
            </span>
            <span>
              offered <Value of={available} />
            </span>
          </>
        )}
        <code>{code}</code>
      </p>
    </div>
  );
}

function Folded({ findings }: { findings: readonly Finding[] }): ReactNode {
  return (
    <details>
      <summary>
        {count(findings.length, 'finding')} of <code>{findings[0]?.code}</code>
        <span className="facts">
          {findings.map((finding) => (
            <code key={keyOf(finding)}>{finding.capability.replace(/^\w+\.feature\./, '')}</code>
          ))}
        </span>
      </summary>
      {findings.map((finding) => (
        <One key={keyOf(finding)} finding={finding} />
      ))}
    </details>
  );
}

export function Findings({ findings }: { findings: readonly Finding[] }): ReactNode {
  const alike = [...Map.groupBy(findings, ({ severity, code }) => `${severity} ${code}`).values()];
  const lines = alike.flatMap((some) => (some.length >= FOLD_FROM ? [some] : some.map((one) => [one])));
  return (
    <ul className="findings">
      {lines.map(
        ([first, ...rest]) =>
          first && (
            <li key={keyOf(first)}>
              <Mark kind={first.severity} />
              {rest.length > 0 ? <Folded findings={[first, ...rest]} /> : <One finding={first} />}
            </li>
          ),
      )}
    </ul>
  );
}

/** One finding's message, which opens into them all. */
export function Reason({ findings }: { findings: readonly Finding[] }): ReactNode {
  return (
    <details>
      <summary>
        {findings[0]?.message}
        {findings.length > 1 && <span className="muted small"> +{findings.length - 1} more</span>}
      </summary>
      <Findings findings={findings} />
    </details>
  );
}
