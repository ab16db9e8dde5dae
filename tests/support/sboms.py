"""Judges SBOMs with the CycloneDX and SPDX projects' own validators."""

import json

from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
from spdx_tools.spdx.parser.jsonlikedict.json_like_dict_parser import JsonLikeDictParser
from spdx_tools.spdx.validation.document_validator import validate_full_spdx_document


def check_cyclonedx(text):
    assert JsonStrictValidator(SchemaVersion.V1_6).validate_str(text) is None
    return json.loads(text)


def check_spdx(text):
    assert validate_full_spdx_document(JsonLikeDictParser().parse(json.loads(text))) == []
    return json.loads(text)


def purls_of_spdx(document):
    references = [
        each for package in document["packages"] for each in package.get("externalRefs", [])
    ]
    return [each["referenceLocator"] for each in references if each["referenceType"] == "purl"]
