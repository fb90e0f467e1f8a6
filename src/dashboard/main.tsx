import '@fontsource-variable/inter/wght.css';
import '@fontsource-variable/jetbrains-mono/wght.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { queryClient } from './api/queries.ts';
import { followSignInLink } from './api/sign-in.ts';
import { App } from './app/app.tsx';
import { applySavedTheme } from './app/theme-button.tsx';

applySavedTheme();
// A link that is pasted into a tab already on the dashboard loads no page.
addEventListener('hashchange', followSignInLink);
await followSignInLink();

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <QueryClientProvider client={queryClient}>
      <App />
    </QueryClientProvider>
  </StrictMode>,
);
