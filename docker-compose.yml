# The service beside Postgres. Its first start saves an admin token:
#   docker compose up --detach
#   docker compose exec canmigrate cat /var/lib/canmigrate/admin-token
# Postgres publishes no port. POSTGRES_PASSWORD, if you set it, must be safe in a URL.
services:
  canmigrate:
    build: .
    environment:
      DATABASE_URL: postgresql://canmigrate:${POSTGRES_PASSWORD:-canmigrate}@postgres:5432/canmigrate
      CANMIGRATE_ADMIN_TOKEN: ${CANMIGRATE_ADMIN_TOKEN:-}
    ports:
      - 127.0.0.1:8470:8470
    volumes:
      - canmigrate:/var/lib/canmigrate
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      test:
        [
          CMD,
          node,
          -e,
          "fetch('http://127.0.0.1:8470/readyz').then((answer) => process.exit(answer.ok ? 0 : 1))",
        ]
      interval: 10s
      start_period: 30s
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:18
    environment:
      POSTGRES_USER: canmigrate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-canmigrate}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      # Over TCP, because the server that runs during initialisation listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, canmigrate]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  canmigrate:
  postgres:
