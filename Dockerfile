FROM node:20-bookworm-slim AS build
WORKDIR /build
COPY . .
RUN npm pack --pack-destination /tmp

# Installed from the tarball, the image holds no build tool and no Prisma CLI.
FROM node:20-bookworm-slim
COPY --from=build /tmp/canmigrate-*.tgz /tmp/
RUN npm install --global --no-audit --no-fund /tmp/canmigrate-*.tgz \
    && npm cache clean --force \
    && install -d -o node -g node /var/lib/canmigrate
USER node
ENV HOST=0.0.0.0 CANMIGRATE_DATA_DIR=/var/lib/canmigrate
VOLUME /var/lib/canmigrate
EXPOSE 8470
ENTRYPOINT ["canmigrate"]
CMD ["serve"]
