import type { ReactNode } from 'react';
import { Icon } from '../parts/icon.tsx';

const KEY = 'canmigrate.theme';

/** With none saved, the system's theme applies. */
export function applySavedTheme(): void {
  document.documentElement.dataset.theme = localStorage.getItem(KEY) ?? '';
}

function toggle(): void {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const next = (localStorage.getItem(KEY) ?? system) === 'dark' ? 'light' : 'dark';
  if (next === system) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, next);
  applySavedTheme();
}

export function ThemeButton(): ReactNode {
  return (
    <button type="button" className="quiet" aria-label="Switch between light and dark" onClick={toggle}>
      <Icon name="theme" />
    </button>
  );
}
