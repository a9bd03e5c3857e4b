version: 2
updates:
  - package-ecosystem: npm
    directory: /
    schedule:
      interval: weekly
    cooldown:
      default-days: 3
    groups:
      next:
        patterns: ['next', '@next/*', 'react', 'react-dom']
      prisma:
        patterns: ['prisma', '@prisma/*']
      the-rest:
        update-types: [minor, patch]
    ignore:
      # A new major version cannot open an existing development database.
      - dependency-name: embedded-postgres
        update-types: ['version-update:semver-major']
  - package-ecosystem: github-actions
    directory: /
    schedule:
      interval: monthly
