// OUR imitation of Vercel's router, for the output of Vercel's builder. It knows only what our routes need: header
// rules, the proxy, static files and functions. Each function runs in a folder that has only its traced files.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, lstatSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { basename, join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** The rules that come before the files, and match this request. */
export function matchingRules(routes, path, headers = {}) {
  const holds = ({ key, value = '.*' }) =>
    key in headers && new RegExp(`^(?:${value})$`).test(headers[key]);
  return routes
    .slice(
      0,
      routes.findIndex(({ handle }) => handle),
    )
    .filter(
      ({ src, has = [] }) =>
        new RegExp(src.startsWith('^') ? src : `^${src}$`).test(path) && has.every(holds),
    );
}

export async function startRouter({ project, isolated, port, env }) {
  const output = join(project, '.vercel/output');
  const { routes } = readJson(join(output, 'config.json'));
  const ports = new Map();
  const children = [];

  async function launch(source) {
    const folder = join(isolated, `${ports.size}-${basename(source)}`);
    cpSync(source, folder, { recursive: true });
    for (const [path, from] of Object.entries(
      readJson(join(source, '.vc-config.json')).filePathMap,
    )) {
      // A link is copied as it is, so it works only if its target was traced too.
      const recursive = lstatSync(join(project, from)).isSymbolicLink();
      cpSync(join(project, from), join(folder, path), { recursive, verbatimSymlinks: true });
    }
    const child = fork(resolve('maintainer/deploy/vercel-function.mjs'), {
      cwd: folder,
      env,
      execArgv: [],
    });
    children.push(child);
    return (await once(child, 'message'))[0];
  }

  async function invoke(name, { method, url: path }, headers, body) {
    const source = realpathSync(join(output, 'functions', `${name}.func`));
    if (!ports.has(source)) ports.set(source, launch(source));
    const sent = request({
      host: '127.0.0.1',
      port: await ports.get(source),
      method,
      path,
      headers,
    }).end(body);
    return (await once(sent, 'response'))[0];
  }

  const server = createServer(async (incoming, outgoing) => {
    const { pathname } = new URL(incoming.url, 'http://any');
    const body = await buffer(incoming);
    const headers = { ...incoming.headers, 'x-forwarded-host': incoming.headers.host };
    const rules = matchingRules(routes, pathname, headers);
    for (const rule of rules) outgoing.setHeaders(new Map(Object.entries(rule.headers ?? {})));
    const respond = (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));

    if (rules.some(({ middlewarePath }) => middlewarePath)) {
      const answer = await invoke('_middleware', incoming, headers, body);
      if (!answer.headers['x-middleware-next']) return respond(answer);
      for (const name of answer.resume().headers['x-middleware-override-headers'].split(',')) {
        headers[name] = answer.headers[`x-middleware-request-${name}`];
      }
    }
    const file = join(output, 'static', pathname);
    if (statSync(file, { throwIfNoEntry: false })?.isFile()) {
      const types = { js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' };
      return outgoing
        .setHeader('content-type', types[file.split('.').pop()])
        .end(readFileSync(file));
    }
    const page = pathname === '/' ? '/sign-in' : pathname;
    if (!existsSync(join(output, 'functions', `${page}.func`))) {
      return outgoing.writeHead(404).end();
    }
    respond(await invoke(page, incoming, { ...headers, 'x-matched-path': page }, body));
  });
  await once(server.listen(port, 'localhost'), 'listening');

  return {
    stop() {
      server.close().closeAllConnections();
      for (const child of children) child.kill('SIGKILL');
    },
  };
}
