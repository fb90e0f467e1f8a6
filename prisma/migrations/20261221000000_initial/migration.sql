-- Keys are collated by byte, so that every server pages in the same order and a prefix is a range.

CREATE TABLE "head" (
    "id" INTEGER NOT NULL CHECK ("id" = 1),
    "revision" BIGINT NOT NULL,
    "commits" BIGINT NOT NULL,
    "recorded_at" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "head_pkey" PRIMARY KEY ("id")
);
INSERT INTO "head" VALUES (1, 0, 0, 'epoch');

CREATE TABLE "changes" (
    "revision" BIGINT NOT NULL,
    "recorded_at" TIMESTAMP(3) NOT NULL,
    "entity" TEXT COLLATE "C" NOT NULL,
    "name" TEXT COLLATE "C" NOT NULL,
    "action" TEXT COLLATE "C" NOT NULL,
    "state" TEXT,
    "token_id" TEXT COLLATE "C" NOT NULL,
    "token_name" TEXT NOT NULL,
    CONSTRAINT "changes_pkey" PRIMARY KEY ("revision")
);
CREATE INDEX "changes_recorded_at_revision_idx" ON "changes"("recorded_at", "revision");
CREATE INDEX "changes_entity_revision_idx" ON "changes"("entity", "revision");
CREATE INDEX "changes_entity_name_revision_idx" ON "changes"("entity", "name", "revision");
CREATE INDEX "changes_entity_action_revision_idx" ON "changes"("entity", "action", "revision");
CREATE INDEX "changes_token_id_revision_idx" ON "changes"("token_id", "revision");

CREATE TABLE "latest" (
    "entity" TEXT COLLATE "C" NOT NULL,
    "name" TEXT COLLATE "C" NOT NULL,
    "revision" BIGINT NOT NULL,
    CONSTRAINT "latest_pkey" PRIMARY KEY ("entity", "name")
);

CREATE TABLE "contents" (
    "kind" TEXT COLLATE "C" NOT NULL,
    "id" TEXT COLLATE "C" NOT NULL,
    "body" TEXT NOT NULL,
    CONSTRAINT "contents_pkey" PRIMARY KEY ("kind", "id")
);

CREATE TABLE "drift" (
    "revision" BIGINT NOT NULL,
    "capability" TEXT COLLATE "C" NOT NULL,
    "host" TEXT COLLATE "C" NOT NULL,
    "direction" TEXT COLLATE "C" NOT NULL,
    "before" TEXT NOT NULL,
    "after" TEXT NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "drift_pkey" PRIMARY KEY ("revision", "capability"),
    CONSTRAINT "drift_revision_fkey" FOREIGN KEY ("revision") REFERENCES "changes"("revision")
        ON DELETE RESTRICT ON UPDATE RESTRICT
);
CREATE INDEX "drift_at_revision_capability_idx" ON "drift"("at", "revision", "capability");
CREATE INDEX "drift_host_at_revision_capability_idx" ON "drift"("host", "at", "revision", "capability");
CREATE INDEX "drift_capability_at_revision_idx" ON "drift"("capability", "at", "revision");
CREATE INDEX "drift_direction_at_revision_capability_idx" ON "drift"("direction", "at", "revision", "capability");

CREATE TABLE "sightings" (
    "host" TEXT COLLATE "C" NOT NULL,
    "seen_at" TIMESTAMP(3) NOT NULL,
    "commit" BIGINT NOT NULL,
    CONSTRAINT "sightings_pkey" PRIMARY KEY ("host")
);
CREATE INDEX "sightings_commit_idx" ON "sightings"("commit");

CREATE TABLE "silences" (
    "host" TEXT COLLATE "C" NOT NULL,
    "ended_at" TIMESTAMP(3) NOT NULL,
    "last_seen_at" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "silences_pkey" PRIMARY KEY ("host", "ended_at")
);
CREATE INDEX "silences_ended_at_idx" ON "silences"("ended_at");

CREATE FUNCTION "refuse_rewrite"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END
$$;
CREATE TRIGGER "append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "changes" EXECUTE FUNCTION "refuse_rewrite"();
CREATE TRIGGER "append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "contents" EXECUTE FUNCTION "refuse_rewrite"();
CREATE TRIGGER "append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "drift" EXECUTE FUNCTION "refuse_rewrite"();
CREATE TRIGGER "append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "silences" EXECUTE FUNCTION "refuse_rewrite"();
