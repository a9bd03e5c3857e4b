-- CreateTable
CREATE TABLE "User" (
    "id" UUID NOT NULL,
    "appleSub" TEXT NOT NULL,
    "firstName" TEXT,
    "middleName" TEXT,
    "lastName" TEXT,
    "nameEdited" BOOLEAN NOT NULL DEFAULT false,
    "email" TEXT,
    "emailVerified" BOOLEAN,
    "isPrivateEmail" BOOLEAN,
    "emailDeliverable" BOOLEAN,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "signedInAt" TIMESTAMP(3) NOT NULL,
    "consentEventAt" TIMESTAMP(3) NOT NULL DEFAULT '1970-01-01 00:00:00 +00:00',
    "emailEventAt" TIMESTAMP(3) NOT NULL DEFAULT '1970-01-01 00:00:00 +00:00',
    "checkedAt" TIMESTAMP(3) NOT NULL DEFAULT '1970-01-01 00:00:00 +00:00',
    "dormant" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "User_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Session" (
    "id" UUID NOT NULL,
    "tokenHash" TEXT NOT NULL,
    "browserHash" TEXT,
    "device" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "lastSeenAt" TIMESTAMP(3) NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    "userId" UUID NOT NULL,

    CONSTRAINT "Session_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "AppleGrant" (
    "id" UUID NOT NULL,
    "subHash" TEXT NOT NULL,
    "clientId" TEXT NOT NULL,
    "encryptedToken" TEXT NOT NULL,
    "keyId" TEXT NOT NULL,
    "issuedAt" TIMESTAMP(3) NOT NULL,
    "revokeTriedAt" TIMESTAMP(3) NOT NULL DEFAULT '1970-01-01 00:00:00 +00:00',
    "userId" UUID,

    CONSTRAINT "AppleGrant_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "AppCode" (
    "codeHash" TEXT NOT NULL,
    "clientId" TEXT NOT NULL,
    "redirectUri" TEXT NOT NULL,
    "codeChallenge" TEXT NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    "grantId" UUID NOT NULL,

    CONSTRAINT "AppCode_pkey" PRIMARY KEY ("codeHash")
);

-- CreateTable
CREATE TABLE "RateLimit" (
    "address" TEXT NOT NULL,
    "count" INTEGER NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "RateLimit_pkey" PRIMARY KEY ("address")
);

-- CreateIndex
CREATE UNIQUE INDEX "User_appleSub_key" ON "User"("appleSub");

-- CreateIndex
CREATE INDEX "User_dormant_checkedAt_idx" ON "User"("dormant", "checkedAt");

-- CreateIndex
CREATE UNIQUE INDEX "Session_tokenHash_key" ON "Session"("tokenHash");

-- CreateIndex
CREATE UNIQUE INDEX "Session_browserHash_key" ON "Session"("browserHash");

-- CreateIndex
CREATE INDEX "Session_userId_idx" ON "Session"("userId");

-- CreateIndex
CREATE INDEX "Session_expiresAt_idx" ON "Session"("expiresAt");

-- CreateIndex
CREATE INDEX "AppleGrant_userId_revokeTriedAt_idx" ON "AppleGrant"("userId", "revokeTriedAt");

-- CreateIndex
CREATE INDEX "AppleGrant_keyId_id_idx" ON "AppleGrant"("keyId", "id");

-- CreateIndex
CREATE UNIQUE INDEX "AppleGrant_subHash_clientId_key" ON "AppleGrant"("subHash", "clientId");

-- CreateIndex
CREATE INDEX "AppCode_grantId_idx" ON "AppCode"("grantId");

-- CreateIndex
CREATE INDEX "AppCode_expiresAt_idx" ON "AppCode"("expiresAt");

-- CreateIndex
CREATE INDEX "RateLimit_expiresAt_idx" ON "RateLimit"("expiresAt");

-- AddForeignKey
ALTER TABLE "Session" ADD CONSTRAINT "Session_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "AppleGrant" ADD CONSTRAINT "AppleGrant_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "AppCode" ADD CONSTRAINT "AppCode_grantId_fkey" FOREIGN KEY ("grantId") REFERENCES "AppleGrant"("id") ON DELETE CASCADE ON UPDATE CASCADE;
