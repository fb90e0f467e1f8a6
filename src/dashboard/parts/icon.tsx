import type { ReactNode } from 'react';

const PATHS = {
  yes: 'M3.5 8.5l3 3 6-7',
  no: 'M4.5 4.5l7 7m0-7l-7 7',
  unknown: 'M5.5 5.8a2.5 2.5 0 1 1 3.7 2.2c-.8.5-1.2.9-1.2 1.8M8 12.7v.1',
  warning: 'M8 3.3v6M8 12.6v.1',
  up: 'M8 13V3M4 7l4-4 4 4',
  down: 'M8 3v10M4 9l4 4 4-4',
  right: 'M3 8h10M9 4l4 4-4 4',
  dash: 'M5.5 8h5',
  theme: 'M13.5 9.5A6 6 0 1 1 6.5 2.5a5 5 0 0 0 7 7z',
};

export type IconName = keyof typeof PATHS;

/** Always beside words, or inside something that has a label. */
export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
