#!/usr/bin/env node
// Installers link a command before the package is built, so this file must exist without dist/.
import '../../dist/cli.js';
