<!-- A ParaView plugin that opens .isw files, one or a series. ParaView must be able to import the Python package isowave.
     It is XML because Debian 12's ParaView can load no plugin that is a Python file. -->
<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <SourceProxy name="IsowaveReader" label="Isowave Reader" class="isowave._paraview.Reader" si_class="vtkSIPythonSourceProxy">
      <Documentation short_help="Reads isowave surfaces.">Gives the chosen surfaces of one time as one mesh.</Documentation>

      <StringVectorProperty name="FileNames" command="AddFileName" clean_command="ClearFileNames" repeat_command="1"
                            number_of_elements="0" number_of_elements_per_command="1" panel_visibility="never">
        <FileListDomain name="files"/>
        <Hints><FileChooser extensions="isw" file_description="isowave surfaces"/></Hints>
      </StringVectorProperty>

      <IntVectorProperty name="Level" command="SetLevel" number_of_elements="1" default_values="-1">
        <IntRangeDomain name="range" min="-1" max="7"/>
        <Documentation>Refine the base at most this many times: 0 is the base, and -1 gives all levels.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="Overview" command="SetOverview" number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>Each step leaves about a quarter of the triangles.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="MaxTriangles" command="SetMaxTriangles" number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>Take each surface's finest form with at most this many triangles; 0 is no limit.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="MaxBytes" command="SetMaxBytes" number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>Use only each surface's first bytes; 0 is no limit.</Documentation>
      </IntVectorProperty>

      <DoubleVectorProperty name="Region" command="SetRegion" number_of_elements="6" default_values="0 0 0 0 0 0">
        <Documentation>Read only the bricks that reach into the box x0, y0, z0, x1, y1, z1; all zeros is no limit.</Documentation>
      </DoubleVectorProperty>

      <IntVectorProperty name="TriangleBudget" command="SetTriangleBudget" number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>For drawing: refine the bricks of each surface that are most in error, until it has about this many
          triangles; 0 is no limit.</Documentation>
      </IntVectorProperty>

      <DoubleVectorProperty name="PixelError" command="SetPixelError" number_of_elements="1" default_values="0.5"
                            panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>While it follows a view, each brick gets the coarsest level that is so near.</Documentation>
      </DoubleVectorProperty>

      <!-- isowave.paraview.follow sets these two. -->
      <DoubleVectorProperty name="Camera" command="SetCamera" number_of_elements="16" panel_visibility="never"
                            default_values="0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"/>
      <IntVectorProperty name="PictureSize" command="SetPictureSize" number_of_elements="2" default_values="1280 960"
                         panel_visibility="never"/>

      <IntVectorProperty name="Labels" command="SetLabels" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Give each point its component and size, where the file has them. Coarse forms come sooner without.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="Tracks" command="SetTracks" number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Follow the components through the series, and give each point its track.</Documentation>
      </IntVectorProperty>

      <StringVectorProperty name="SurfacesInfo" command="GetSurfaceSelection" information_only="1"
                            number_of_elements_per_command="2" si_class="vtkSIDataArraySelectionProperty"/>
      <StringVectorProperty name="Surfaces" command="GetSurfaceSelection" information_property="SurfacesInfo" repeat_command="1"
                            number_of_elements_per_command="2" element_types="2 0" si_class="vtkSIDataArraySelectionProperty">
        <ArraySelectionDomain name="array_list">
          <RequiredProperties><Property name="SurfacesInfo" function="ArrayList"/></RequiredProperties>
        </ArraySelectionDomain>
        <Documentation>The fields and isovalues to show.</Documentation>
      </StringVectorProperty>

      <DoubleVectorProperty name="TimestepValues" information_only="1" repeatable="1">
        <TimeStepsInformationHelper/>
      </DoubleVectorProperty>

      <Hints><ReaderFactory extensions="isw" file_description="isowave surfaces"/></Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
