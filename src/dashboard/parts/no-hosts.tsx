import type { ReactNode } from 'react';
import { Link } from 'wouter';

export function NoHosts({ filtered }: { filtered: boolean }): ReactNode {
  if (filtered) return 'No host matches.';
  return (
    <>
      No host has reported yet. <Link href="/add-host">Add the first</Link>.
    </>
  );
}
