import type { ReactNode } from 'react';
import type { Schemas } from '../../client/index.ts';
import { Icon, type IconName } from './icon.tsx';

type Kind = Schemas['Result'] | Schemas['Finding']['severity'] | Schemas['Direction'];
type Tone = 'good' | 'bad' | 'doubt' | 'plain';

/** Each has a shape and a word as well as a colour. */
const LOOKS: Record<Kind, [Tone, IconName]> = {
  compatible: ['good', 'yes'],
  incompatible: ['bad', 'no'],
  unknown: ['doubt', 'unknown'],
  blocker: ['bad', 'no'],
  warning: ['doubt', 'warning'],
  gained: ['good', 'up'],
  raised: ['good', 'up'],
  lost: ['bad', 'down'],
  lowered: ['bad', 'down'],
  unreported: ['doubt', 'unknown'],
  reported: ['plain', 'right'],
  changed: ['plain', 'right'],
  enrolled: ['plain', 'right'],
};

export function Mark({ kind, children = kind }: { kind: Kind; children?: ReactNode }): ReactNode {
  const [tone, icon] = LOOKS[kind];
  return (
    <span className={`mark ${tone}`}>
      <Icon name={icon} />
      {children}
    </span>
  );
}
