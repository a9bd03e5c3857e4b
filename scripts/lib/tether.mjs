// Runs a command for as long as the script that started it lives. However that script ends, even by
// kill -9, its end of the channel closes, and the command is told to stop.
import { spawn } from 'node:child_process';

const { command, args, options } = JSON.parse(process.argv[2]);
const child = spawn(command, args, { ...options, stdio: ['ignore', 'inherit', 'inherit'] });
const stop = () => child.kill('SIGINT');

for (const event of ['disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP']) process.on(event, stop);
if (!process.connected) stop();
child.on('exit', (code) => process.exit(code ?? 1));
