import { z } from 'zod';
import type { Routes } from '../route.ts';

export const metricsRoutes: Routes = async (app, { metrics }) => {
  app.get(
    '/metrics',
    {
      logLevel: 'warn',
      schema: {
        operationId: 'getMetrics',
        summary: 'Prometheus metrics',
        tags: ['probes'],
        response: {
          200: {
            description: 'Counts only: no name of a host, VM or token is in them.',
            content: {
              'text/plain': { schema: z.string().meta({ examples: ['canmigrate_stale_hosts 0\n'] }) },
            },
          },
        },
      },
    },
    async (_request, reply) => reply.type(metrics.contentType).send(await metrics.scrape()),
  );
};
