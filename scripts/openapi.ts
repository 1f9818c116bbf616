// Writes the OpenAPI file from the server's schemas.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeApi } from '../lib/server/describe-api';

writeFileSync(join(__dirname, '../lib/server/openapi.json'), JSON.stringify(describeApi()));
