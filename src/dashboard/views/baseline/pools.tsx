import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useMatrix } from '../../api/shared.ts';
import { href, selectorWord } from '../../location.ts';
import { NoHosts } from '../../parts/no-hosts.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';

/** x86 has no baseline across vendors. A group's name starts with its vendor where it has no model. */
const X86_VENDORS = ['Intel', 'AMD'];

/** Selectors to start from: the widest that can have a baseline. */
export function Pools(): ReactNode {
  return (
    <div className="card">
      <Loaded query={useMatrix()}>
        {({ groups }) => {
          const selectors = groups.map(({ arch, name }) => {
            const vendor = X86_VENDORS.find((one) => name.includes(one));
            return vendor ? `cpu.vendor=${vendor}` : `arch=${selectorWord(arch)}`;
          });
          return (
            <Empty>
              {groups.length === 0 ? (
                <NoHosts filtered={false} />
              ) : (
                'Choose hosts with a selector, or start from '
              )}
              <span className="chips">
                {[...new Set(selectors)].map((selector) => (
                  <Link key={selector} className="chip" href={href('/baseline', { selector })}>
                    {selector}
                  </Link>
                ))}
              </span>
            </Empty>
          );
        }}
      </Loaded>
    </div>
  );
}
