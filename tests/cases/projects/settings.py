"""Prints what an Xcode project says of ARC, as PyPI's pbxproj reads it.

Each target gives a line with its CLANG_ENABLE_OBJC_ARC in each configuration, and then a line for each
file that has flags of its own.
"""
import sys

from pbxproj import XcodeProject


def main(path: str) -> None:
    objects = XcodeProject.load(path).objects
    for target in objects.get_targets():
        configurations = objects[target.buildConfigurationList].buildConfigurations
        values = [objects[each].buildSettings["CLANG_ENABLE_OBJC_ARC"] or "-" for each in configurations]
        print(f"{target.name}:", *values)
        for phase in target.buildPhases:
            for file in (objects[each] for each in objects[phase].files):
                if "settings" in file:
                    print(f"{objects[file.fileRef].path}:", file.settings["COMPILER_FLAGS"])
        for exceptions in objects.get_objects_in_section("PBXFileSystemSynchronizedBuildFileExceptionSet"):
            flags = exceptions["additionalCompilerFlagsByRelativePath"]
            if flags is not None and exceptions.target == target.get_id():
                for name in sorted(flags.get_keys()):
                    print(f"{name}:", flags[name])


main(sys.argv[1])
