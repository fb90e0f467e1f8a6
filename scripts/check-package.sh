#!/usr/bin/env bash
# Installs the package outside the checkout, from `npm pack` and from a git URL, and runs each copy.
# The git URL gives what is committed, not the working tree.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
# As root, the embedded Postgres runs as another user, who has to get in.
chmod 755 "$scratch"
service=
trap '[ -z "$service" ] || { kill "$service" && wait "$service"; } || true; rm -rf "$scratch"' EXIT
unset DATABASE_URL DATABASE_LISTEN_URL HOST "${!CANMIGRATE_@}"

use_client="
  import { readFileSync } from 'node:fs';
  import { createClient, unwrap } from 'canmigrate';
  const [url, token] = ['url', 'admin-token'].map((name) => readFileSync('data/' + name, 'utf8').trim());
  const client = createClient({ url, token });
  const path = { host: 'p9-07' };
  unwrap(await client.POST('/v1/hosts/{host}/reports', { params: { path }, body: { arch: 'ppc64le' } }));
  const host = unwrap(await client.GET('/v1/hosts/{host}', { params: { path } }));
  if (host.capabilities.arch !== 'ppc64') throw new Error('the report was not stored');
  for (const page of ['/docs', '/docs/static/swagger-ui-bundle.js']) {
    if (!(await fetch(url + page)).ok) throw new Error(page + ' is not served');
  }
"

check() {
  echo "== installing from $1"
  mkdir "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "private": true }' > package.json
  npm install --no-audit --no-fund --prefer-offline --loglevel=error "$2"
  PORT=0 CANMIGRATE_DATA_DIR=$PWD/data LOG_LEVEL=warn node_modules/.bin/canmigrate serve &
  service=$!
  for _ in $(seq 600); do
    [ ! -f data/url ] || break
    kill -0 "$service"
    sleep 0.2
  done
  node --input-type=module --eval "$use_client"
  kill "$service"
  wait "$service"
  service=
}

(cd "$root" && npm pack --loglevel=error --pack-destination "$scratch")
check tarball "$scratch"/canmigrate-*.tgz
check git "git+file://$root#$(git -C "$root" rev-parse HEAD)"
