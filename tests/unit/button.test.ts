import sharp from 'sharp';
import { expect, test } from 'vitest';
import { buttonImageUrl, buttonLocale, buttonSize, buttonSrcSet } from '@/lib/apple/button';
import { appleLocales, negotiateLocale, toLanguageTag } from '@/lib/apple/button-locales';
import { buttonImage } from '../apple-simulator/button-images';

const fetchImage = (url) => buttonImage(new URL(url));

async function expectServed(options) {
  const response = await fetchImage(buttonImageUrl(options));
  const { format, width, height } = await sharp(await response.arrayBuffer()).metadata();
  const [size, scale] = [buttonSize(options), options.scale ?? 1];
  expect({ format, width, height }).toEqual({
    format: 'png',
    width: size.width * scale,
    height: size.height * scale,
  });
}

test.each([
  ['height', 'height', 30, 64, {}],
  ['width', 'width', 130, 375, {}],
  ['borderRadius', 'border_radius', 0, 50, {}],
  ['scale', 'scale', 1, 6, {}],
  ['size', 'size', 30, 64, { variant: 'logo' }],
  ['logoPosition', 'logo-position', 0, 182, { variant: 'left', width: 375 }],
  ['labelPosition', 'label-position', 0, 182, { variant: 'left', width: 375 }],
])(
  '%s is served at both ends of its range, and refused beyond',
  async (name, query, min, max, base) => {
    for (const value of [min, max]) await expectServed({ ...base, [name]: value });
    for (const value of [min - 1, max + 1, min + 0.5, NaN]) {
      expect(() => buttonImageUrl({ ...base, [name]: value })).toThrow(
        `${name} must be a whole number from ${min} to ${max}`,
      );
      const url = new URL(buttonImageUrl(base));
      url.searchParams.set(query, value);
      expect((await fetchImage(url)).status).toBe(404);
    }
  },
);

test('a position is at most half the width', async () => {
  await expectServed({ variant: 'left', labelPosition: 70 });
  await expectServed({ variant: 'left', width: 201, logoPosition: 100 });
  expect(() => buttonImageUrl({ variant: 'left', labelPosition: 71 })).toThrow('from 0 to 70');
  expect(() => buttonImageUrl({ variant: 'left', width: 201, logoPosition: 101 })).toThrow(
    'from 0 to 100',
  );
});

test.each([
  [{ color: 'red' }, 'color must be one of black, white'],
  [{ type: 'sign-up' }, 'type must be one of sign-in, continue'],
  [{ border: 'true' }, 'border must be one of false, true'],
  [{ variant: 'right' }, 'variant must be one of center, left, logo'],
  [{ variant: 'left', logoSize: 'huge' }, 'logoSize must be one of small, medium, large'],
  [{ variant: 'logo', width: 200 }, 'width applies only to the center or left variant'],
  [{ size: 40 }, 'size applies only to the logo variant'],
  [{ locale: 'xx_YY' }, 'locale must be one of ar_SA'],
])('%o is refused by name', (options, message) => {
  expect(() => buttonImageUrl(options)).toThrow(message);
});

test("the URL has Apple's host and Apple's names", async () => {
  const options = {
    variant: 'left',
    type: 'continue',
    locale: 'he',
    color: 'white',
    border: true,
    borderRadius: 0,
    logoSize: 'large',
    logoPosition: 5,
    labelPosition: 40,
  };
  expect(buttonImageUrl(options)).toBe(
    'https://appleid.cdn-apple.com/appleid/button/left?type=continue&locale=iw_IL&color=white&border=true&border_radius=0&logo-size=large&logo-position=5&label-position=40',
  );
  await expectServed(options);
  expect(buttonSrcSet({})).toMatch(/scale=1 1x, .*scale=2 2x, .*scale=3 3x$/);
});

test('all 37 locales are served, and each is found from its language tag', async () => {
  expect(appleLocales).toHaveLength(37);
  for (const locale of appleLocales) {
    await expectServed({ locale });
    expect(buttonImageUrl({ locale })).toContain(`locale=${locale}`);
    expect(buttonLocale({ locale: toLanguageTag(locale) })).toBe(locale);
  }
});

test.each([
  ['he', 'iw_IL'],
  ['nn', 'no_NO'],
  ['nb-NO', 'no_NO'],
  ['zh-Hant-HK', 'zh_HK'],
  ['zh-MO', 'zh_HK'],
  ['zh-Hant', 'zh_TW'],
  ['zh-Hans-HK', 'zh_CN'],
  ['zh', 'zh_CN'],
  ['es-419', 'es_MX'],
  ['es-AR', 'es_MX'],
  ['es', 'es_ES'],
  ['pt', 'pt_BR'],
  ['pt-AO', 'pt_PT'],
  ['fr-BE', 'fr_FR'],
  ['vi', 'vi_VI'],
  ['en-AU', 'en_GB'],
  ['DE-at', 'de_DE'],
  ['sw, fr-CA;q=0.5, de;q=0.4', 'fr_CA'],
  ['de;q=0.2, ja', 'ja_JP'],
  ['de;q=0', 'en_US'],
  ['sw', 'en_US'],
  ['*', 'en_US'],
  ['!!, ko', 'ko_KR'],
  [null, 'en_US'],
])('Accept-Language %s gives %s', (header, locale) => {
  expect(negotiateLocale(header)).toBe(locale);
});
