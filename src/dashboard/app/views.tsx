/** Which view a URL shows. src/http/dashboard.ts lists the same paths, so that each survives a reload. */
import type { ComponentType, ReactNode } from 'react';
import { useSegments } from '../location.ts';
import { Page } from '../parts/page.tsx';
import { BaselineView } from '../views/baseline/baseline-view.tsx';
import { CheckView } from '../views/check/check-view.tsx';
import { ChangeView } from '../views/drift/change-view.tsx';
import { DriftView } from '../views/drift/drift-view.tsx';
import { HostView } from '../views/host/host-view.tsx';
import { AddHostView } from '../views/hosts/add-host-view.tsx';
import { HostsView } from '../views/hosts/hosts-view.tsx';
import { MatrixView } from '../views/matrix/matrix-view.tsx';
import { OverviewView } from '../views/overview/overview-view.tsx';
import { PinView } from '../views/overview/pin-view.tsx';
import { StrandedView } from '../views/overview/stranded-view.tsx';
import { WhatIfView } from '../views/what-if/what-if-view.tsx';

const VIEWS = new Map<string, ComponentType>([
  ['', OverviewView],
  ['matrix', MatrixView],
  ['check', CheckView],
  ['stranded', StrandedView],
  ['hosts', HostsView],
  ['add-host', AddHostView],
  ['drift', DriftView],
  ['baseline', BaselineView],
  ['what-if', WhatIfView],
]);

const NAMED_VIEWS = new Map<string, ComponentType<{ name: string }>>([
  ['hosts', HostView],
  ['changes', ChangeView],
  ['pins', PinView],
]);

export function CurrentView(): ReactNode {
  const [view = '', name] = useSegments();
  const [Plain, Named] = [VIEWS.get(view), NAMED_VIEWS.get(view)];
  if (name === undefined && Plain) return <Plain />;
  if (name !== undefined && Named) return <Named key={name} name={name} />;
  return <Page title="There is no such view" />;
}
