/** Playwright disables these. A second --disable-features replaces its list, so we repeat them. */
const OFF_IN_PLAYWRIGHT = [
  'AimEnabled',
  'AvoidCorsURLLoaderRestartOnRedirect',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
  'SuppressFullscreenFromUnfocusedView',
  'TcpPortRandomizationWin',
  'ThirdPartyStoragePartitioning',
];

/** With these, each window loads Chrome's address bar as web pages, which takes longer than most tests. */
const BROWSER_UI = [
  'InitialWebUI',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxPopup',
  'WebUIReloadButton',
];

/** Without these and site isolation, a tab reuses its process. The rules for cookies and origins still apply. */
const NEW_RENDERERS = ['RenderDocument', 'SpareRendererForSitePerProcess'];

export const BROWSER_ARGS = [
  `--disable-features=${[...OFF_IN_PLAYWRIGHT, ...BROWSER_UI, ...NEW_RENDERERS].join(',')}`,
  '--disable-site-isolation-trials',
  '--disable-gpu',
  // A prerendered <AppleButton> has the URL of Apple's own image, and a test must not call Apple.
  '--host-resolver-rules=MAP appleid.cdn-apple.com ~NOTFOUND',
];
